# shellcheck shell=bash
# Shared by examples/quickstart, scripts/lint and the scripts in tests/, which source it from the top of the tree.

# shellcheck disable=SC2034 # each script uses some of the lists
{
    BUILD_PACKAGES=(bison cmake flex gcc libc6-dev libevent-dev libhwloc-dev libjansson-dev libpmix-dev libucx-dev
        libxxhash-dev libzstd-dev ninja-build openmpi-bin pkg-config zlib1g-dev)
    TEST_PACKAGES=(curl dpkg-dev file g++ groff-base iproute2 libcmocka-dev libopenmpi-dev python3-networkx
        python3-pytest python3-scipy zsh)
    BROWSER_PACKAGES=(chromium chromium-driver python3-selenium)
    LINT_PACKAGES=(clang-format clang-tidy flake8 git shellcheck)
}

# install_missing PACKAGE...: leaves apt and sudo alone when nothing is missing.
install_missing() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt here, so assuming the equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    # One unreachable source fails the update, though the others may hold all that is needed.
    "${as_root[@]}" apt-get update -q || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}"
}

# build FOLDER [CMAKE OPTION...]: a folder that exists keeps its generator.
build() {
    CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja} cmake -S . -B "$@" --log-level=WARNING
    cmake --build "$1" --parallel "$(nproc)"
}

# Keeps ranks on shared memory, and Open MPI 4's launcher on loopback. That of Open MPI 5 refuses to be kept there.
stay_on_this_host() {
    export UCX_TLS=self,sm OMPI_MCA_oob_tcp_if_include=lo
    unset UCX_NET_DEVICES
}

passed=0 failed=0

# run_tests FOLDER [CTEST OPTION...]
run_tests() {
    local folder=$1 log=$1/tests.log status=0 good bad
    shift
    (cd "$folder" && ctest --output-on-failure --no-tests=error --parallel "$(nproc)" "$@") | tee "$log" || status=$?
    local result='^ *[0-9]+/[0-9]+ Test +#[0-9]+: '
    good=$(grep -cE "$result.* Passed +[0-9.]+ sec$" "$log" || true)
    bad=$(($(grep -cE "$result" "$log" || true) - good))
    # ctest can fail with no test to blame.
    if ((status != 0 && bad == 0)); then bad=1; fi
    passed=$((passed + good)) failed=$((failed + bad))
}

report_tests() {
    echo "$passed passed, $failed failed"
    ((failed == 0))
}
