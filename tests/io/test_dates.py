"""Seeded times in many spellings, held against Python's datetime and fractions, in several zones and locales."""

import os
import random
import shutil
import subprocess
from datetime import datetime, timedelta, timezone
from fractions import Fraction

import pytest
from programs import BIN

DUMP = BIN.parent / "tests" / "io" / "io_dump"
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
UNITS = {"ns": Fraction(1, 10**9), "ms": Fraction(1, 1000), "s": 1, "h": 3600, "d": 86400}


def rounded(value):
    size = abs(value)
    step = Fraction(1, 10**9 if size < 2**32 else 10**4 if size < 2**43 else 1)
    return int(size / step + Fraction(1, 2)) * step * (-1 if value < 0 else 1)


def seconds_of(moment):
    return Fraction((moment - EPOCH) // timedelta(microseconds=1), 10**6)


def moments(seed, first_year, last_year):
    draw = random.Random(seed)
    for _ in range(400):
        zone = timezone(timedelta(minutes=15 * draw.randint(-48, 56)))
        start = datetime(draw.randint(first_year, last_year), draw.choice([1, 2, 3, 12]), 28, tzinfo=zone)
        yield start + timedelta(days=draw.choice([0, 1, draw.randrange(300)]), microseconds=draw.randrange(864 * 10**8))


def times_read(folder, texts, *options, separator=" ", env=None):
    path = folder / "times.txt"
    path.write_text("".join(separator.join(["1", "2", "1", text]) + "\n" for text in texts))
    done = subprocess.run(
        [DUMP, path, "--times", *options], env=os.environ | (env or {}), capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 0, done.stderr
    return [Fraction(event.split("@")[1]) for event in done.stdout.strip().split("; ")]


def spellings(moment):
    utc = moment.astimezone(timezone.utc)
    bare, whole = utc.replace(tzinfo=None), moment.replace(microsecond=0)
    yield moment.isoformat(), moment
    yield moment.isoformat(" ", "minutes"), whole.replace(second=0)
    yield bare.isoformat(" "), moment
    yield bare.isoformat() + "Z", moment
    yield bare.date().isoformat(), utc.replace(hour=0, minute=0, second=0, microsecond=0)
    yield f"{whole.year:04}{whole:%m%dT%H%M%S%z}", whole
    yield f"{whole.date()} {whole:%H:%M:%S %z}", whole


@pytest.mark.parametrize("separator", [" ", ","])
@pytest.mark.parametrize("unit", UNITS)
def test_iso_dates(tmp_path, unit, separator):
    years = (1820, 2120) if unit == "ns" else (2, 9997)
    texts, meant = zip(*(pair for moment in moments(unit, *years) for pair in spellings(moment)), strict=True)
    expected = [rounded(seconds_of(moment) / UNITS[unit]) for moment in meant]
    assert times_read(tmp_path, texts, "--time-unit", unit, separator=separator) == expected


FORMATS = [
    "%d/%m/%Y %H:%M",
    "%m/%d/%y %I:%M:%S %p",
    "%d/%b/%Y:%H:%M:%S %z",
    "%A %d %B %Y",
    "%a %b %d %H:%M:%S.%f %Y",
    "%Y%m%d%H%M%S",
    "%Y-%j",
    "%Y-%d-%m",
]


def check_format(folder, form, env=None):
    texts = [moment.strftime(form) for moment in moments(form, 1969, 2067)]
    meant = [datetime.strptime(text, form) for text in texts]
    expected = [seconds_of(moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)) for moment in meant]
    assert times_read(folder, texts, "--time-format", form, env=env) == expected


@pytest.mark.parametrize("form", FORMATS)
def test_time_formats(tmp_path, form):
    check_format(tmp_path, form)


def test_numbers_are_rounded_once(tmp_path):
    draw, texts = random.Random(1), []
    for _ in range(5000):
        whole = draw.choice([draw.getrandbits(draw.randint(1, 62)), 2**32 - 1, 2**43 - 1])
        fraction = "".join(draw.choices("04599", k=draw.randrange(13)))
        exponent = draw.choice(["", "", f"e-{draw.randrange(25)}"])
        texts.append(f"{draw.choice(['', '', '-'])}{whole}{'.' * bool(fraction)}{fraction}{exponent}")
    assert times_read(tmp_path, texts) == [rounded(Fraction(text)) for text in texts]


@pytest.mark.parametrize("zone", ["EST5EDT,M3.2.0,M11.1.0", "NPT-5:45"])
def test_the_zone_of_the_machine_has_no_say(tmp_path, zone):
    assert times_read(tmp_path, ["2024-03-10 02:30:00", "2024-07-01"], env={"TZ": zone}) == [1710037800, 1719792000]
    check_format(tmp_path, FORMATS[0], {"TZ": zone})


def test_the_locale_of_the_machine_has_no_say(tmp_path):
    if not shutil.which("localedef"):
        pytest.skip("there is no localedef")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], capture_output=True)
    env = {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE"}
    if subprocess.run(["locale", "decimal_point"], env=os.environ | env, capture_output=True).stdout != b",\n":
        pytest.skip("a German locale cannot be built here")
    assert times_read(tmp_path, ["1.5", "-2.25e1"], env=env) == [1.5, -22.5]
    check_format(tmp_path, "%A %d %B %Y %I %p", env)
