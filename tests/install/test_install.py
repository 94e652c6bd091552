"""An installation works after it has been moved, and owes nothing to the source or the build."""

import re
import shlex
import shutil
import subprocess

import pytest

from programs import BIN, ROOT, call, environment

BUILD = BIN.parent
CONSUMER = ROOT / "tests" / "install" / "consumer"
PROGRAM = CONSUMER / "twice.remo"
COMMANDS = [["remo", "run"], ["remo", "join"], ["remo", "gen"], ["remoc"], ["remo-perf"]]


def run(*command, **variables):
    done = subprocess.run(command, env=environment(**variables), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def expect_twice(program, *arguments, **options):
    done = call(program, *arguments, "-", "-o", "-", stdin="1 2\n2 3\n", **options)
    assert done.stdout == "vertex\ttwice.steps\n1\t0\n2\t2\n3\t4\n", done.stderr


def options_of(prefix, command):
    options = set(re.findall(r"--[a-z][-a-z]+", run(prefix / "bin" / command[0], *command[1:], "--help")))
    assert len(options) >= 3
    return options


def test_remoc_builds_a_job_for_mpirun(prefix, tmp_path):
    run(prefix / "bin" / "remoc", PROGRAM, "-o", tmp_path / "job")
    assert str(prefix / "lib" / "libremo.so.0") in run("ldd", tmp_path / "job")
    expect_twice(tmp_path / "job", ranks=2)


def test_remo_finds_its_compiler_through_a_link(prefix, tmp_path):
    (tmp_path / "remo").symlink_to(prefix / "bin" / "remo")
    expect_twice(tmp_path / "remo", "run", PROGRAM, env={"XDG_CACHE_HOME": str(tmp_path)})


def test_cmake_project(prefix, tmp_path):
    generator = "Ninja" if shutil.which("ninja") else "Unix Makefiles"
    run("cmake", "-S", CONSUMER, "-B", tmp_path, "-G", generator, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    expect_twice(tmp_path / "job")
    expect_twice(tmp_path / "host")
    expect_twice(prefix / "bin" / "remo", "run", tmp_path / "plugin.so")


def test_pkg_config_project(prefix, tmp_path):
    def ask(*question):
        return shlex.split(run("pkg-config", *question, "remo", PKG_CONFIG_PATH=str(prefix / "lib" / "pkgconfig")))

    run(*ask("--variable=remoc"), "--emit-c", PROGRAM, "-o", tmp_path / "twice.c")
    run("cc", CONSUMER / "host.c", tmp_path / "twice.c", "-o", tmp_path / "host", *ask("--cflags", "--libs"))
    expect_twice(tmp_path / "host")


def test_the_header_is_cpp_too(prefix):
    run("c++", "-fsyntax-only", "-Wall", "-Werror", f"-I{prefix}/include", "-xc++", prefix / "include/remo/job.h")


def test_the_library_exports_what_the_headers_declare(prefix):
    library = prefix / "lib" / "libremo.so"
    headers = "".join(header.read_text() for header in (prefix / "include" / "remo").iterdir())
    declared = set(re.findall(r"^REMO_API .*?\b(remo_\w+)\(", headers, re.MULTILINE))
    exported = {line.split()[-1] for line in run("nm", "-D", "--defined-only", library).splitlines()}
    assert "remo_job_start" in declared and exported == declared
    assert "[libremo.so.0]" in run("readelf", "-d", library)


def test_nothing_points_back(prefix):
    texts = [path.read_text() for pattern in ("*.pc", "*.cmake") for path in prefix.rglob(pattern)]
    for binary in [*(prefix / "bin").iterdir(), prefix / "lib" / "libremo.so"]:
        for folders in re.findall(r"R(?:UN)?PATH.*\[(.*)\]", run("readelf", "-d", binary)):
            assert all(folder.startswith("/") for folder in folders.split(":"))
            texts.append(folders)
    for place in ROOT, BUILD, prefix.with_name("first"):
        assert not any(f"{place}/" in text for text in texts)


def test_sources_and_editor_files(prefix):
    shared = prefix / "share" / "remo"
    assert {path.name for path in (shared / "lib").iterdir()} == {path.name for path in ROOT.glob("lib/*.remo")}
    assert (shared / "editors/vim/syntax/remo.vim").exists() and (shared / "editors/remo.tmLanguage.json").exists()


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_the_manual_has_every_option(prefix, command):
    page = prefix / "share" / "man" / "man1" / f"{command[0]}.1"
    plain_text = "groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=300n"
    done = subprocess.run([*plain_text, page], capture_output=True, text=True)
    assert done.stderr == ""
    assert options_of(prefix, command) <= set(re.findall(r"--[a-z][-a-z]+", done.stdout))


def bash_completions(prefix, *words):
    script = """source "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _remo "$1" "${!#}"; echo "${COMPREPLY[@]}" """
    completion = prefix / "share" / "bash-completion" / "completions" / words[0]
    return set(run("bash", "-c", script, completion, prefix / "bin" / words[0], *words[1:]).split())


def zsh_completions(prefix, *words):
    """The candidates that the function offers; zsh itself would then match them against the word."""
    script = """
        compadd() { print -l -- ${(P)2} }; _describe() { print -l -- ${${(P)2}%%:*} }; compset() {}
        fpath=($1/share/zsh/site-functions); autoload _remo
        service=$2 words=(${(q)1}/bin/$2 "${@:3}") CURRENT=$(($# - 1)) PREFIX=${@[-1]}; _remo"""
    return set(run("zsh", "-fc", script, "zsh", prefix, *words).split())


@pytest.mark.parametrize("completions", [bash_completions, zsh_completions])
def test_completion(prefix, completions):
    assert {"run", "join", "list", "gen"} <= completions(prefix, "remo", "")
    algorithms = {path.stem for path in ROOT.glob("lib/*.remo")} | {"color", "triangles", "clique"}
    assert algorithms == completions(prefix, "remo", "run", "")
    assert {"rmat", "grid"} <= completions(prefix, "remo", "gen", "")
    for command in COMMANDS:
        assert completions(prefix, *command, "--") == options_of(prefix, command)


def test_bash_completes_the_last_of_a_list(prefix):
    assert bash_completions(prefix, "remo", "run", "cc,ss") == {"cc,sssp"}


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's packaging tools")
def test_debian_package(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    [package] = tmp_path.glob("remo_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    for name in "gcc", "libc6-dev", "openmpi-bin", "libucx", "libpmix", "libhwloc", "libjansson", "libzstd", "zlib1g":
        assert name in depends
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    expect_twice(tmp_path / "root/usr/bin/remo", "run", PROGRAM, env={"XDG_CACHE_HOME": str(tmp_path)})
