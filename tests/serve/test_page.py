"""GET / in a real browser."""

import json
import os
import shutil

import pytest
from live import TOKEN, eventually, live_job
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

MARKUP = '<img src=x onerror="document.title=1">/+%'


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "no-proxy-server", "window-size=1000,900",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"user-data-dir={tmp_path}/profile",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def test_the_page_shows_the_live_job(browser, tmp_path):
    def text(name):
        return browser.find_element(By.ID, name).text

    def rows(name):
        script = "return [...document.getElementById(arguments[0]).rows].map(r => [...r.cells].map(c => c.textContent))"
        return browser.execute_script(script, name)

    def enter(name, words):
        browser.find_element(By.ID, name).clear()
        browser.find_element(By.ID, name).send_keys(words + "\n")

    with live_job("bfs", "-p", "source=0", "--when", "bfs.level <= 1", ranks=2, listen="127.0.0.1:0") as job:
        job.post("+ 0\n")
        browser.get(f"http://{job.address}/")
        eventually(lambda: text("status") == "this job needs its token")
        assert not browser.find_element(By.TAG_NAME, "main").is_displayed()
        enter("token", "wrong")
        eventually(lambda: text("status") == "that is not the job's token")
        enter("token", TOKEN)
        eventually(lambda: text("status") == "live")
        assert [row[0] for row in rows("ranks")] == ["0", "1"]
        eventually(lambda: rows("alerts") == [["1", "bfs.level <= 1", "0", "raised", "0"]])

        job.post(json.dumps({"src": 0, "dst": MARKUP}))
        job.post(f"0 {2**64 - 1}\n")
        eventually(lambda: [row[2] for row in rows("alerts")] == [str(2**64 - 1), MARKUP, "0"])
        eventually(lambda: job.post("5 6\n" * 100) and text("rate") != "0")
        eventually(lambda: (text("vertices"), text("edges")) == ("5", "3"))

        enter("vertex", "nobody")
        eventually(lambda: "no such vertex" in text("row-note"))
        enter("vertex", MARKUP)
        eventually(lambda: rows("row") == [["vertex", MARKUP], ["bfs.level", "1"]])
        assert browser.title == "Remo" and not browser.find_elements(By.TAG_NAME, "img")
        browser.save_screenshot(str(tmp_path / "page.png"))

        fetched = browser.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)")
        assert fetched and all(url.startswith(f"http://{job.address}/") for url in fetched)
        assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []
        assert "default-src 'none'" in job.get("/").headers["Content-Security-Policy"]
        job.stop()
        eventually(lambda: text("status") == "the job does not answer")
