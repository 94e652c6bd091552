# shellcheck shell=bash
# A Debian 13 system in a folder, with a copy of the sources at /remo. It is kept, so that a second run is quick.
# Source it from the top of the sources, after scripts/setup.sh.

TREE=${REMO_TREE:-${XDG_CACHE_HOME:-$HOME/.cache}/remo-tests/debian-13}

skip() {
    echo "Skipped: $1"
    echo "0 passed, 0 failed, 1 skipped"
    exit 0
}

apt_mirror() {
    # shellcheck disable=SC2016 # apt expands it
    apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m 1 -E '/debian/?$'
}

make_tree() {
    local mirror
    mirror=$(apt_mirror) || skip "apt is set up with no Debian mirror"
    install_missing mmdebstrap debian-archive-keyring
    mkdir -p "$(dirname "$TREE")"
    rm -rf --one-file-system "$TREE.partial"
    mmdebstrap --variant=apt --aptopt="$(apt-config dump Acquire::http Acquire::https; echo 'Acquire::Languages "none";')" \
        --dpkgopt=force-unsafe-io trixie "$TREE.partial" "$mirror"
    # Packages must not start their services.
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$TREE.partial/usr/sbin/policy-rc.d"
    mv -T "$TREE.partial" "$TREE"
}

prepare_tree() {
    ((EUID == 0)) || skip "a Debian 13 tree needs root"
    unshare --mount --pid --net --fork true 2>/dev/null || skip "this system allows no new namespaces"
    command -v apt-get >/dev/null || skip "a Debian 13 tree is made with apt, and there is none"
    [[ -d $TREE ]] || make_tree
    install_missing iproute2 rsync
    cp /etc/hosts /etc/resolv.conf "$TREE/etc/"
    # By content, so that only what has changed is built again.
    rsync --recursive --links --perms --checksum --delete --exclude=/.git --exclude='/build*/' ./ "$TREE/remo/"
}

# in_tree online|offline SCRIPT: runs it in /remo. Offline there is only loopback. No process or mount outlasts it.
in_tree() {
    local own_network=()
    if [[ $1 == offline ]]; then own_network=(--net); fi
    # shellcheck disable=SC2016 # the inner shell expands them
    unshare --mount --pid --fork --kill-child "${own_network[@]}" bash -ec '
        mount --bind "$1" "$1"
        mount -t proc proc "$1/proc"
        if [[ $2 == offline ]]; then
            ip link set lo up
        else
            mount --bind -o ro "$1/proc/sys" "$1/proc/sys" # or packages would tune this kernel
        fi
        mount -t sysfs -o ro sysfs "$1/sys" || mount --rbind /sys "$1/sys"
        mount --rbind /dev "$1/dev"
        for folder in dev/shm run tmp; do mount -t tmpfs tmpfs "$1/$folder"; done
        exec chroot "$1" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin bash -euo pipefail -c "
            cd /remo
            source scripts/setup.sh
            $3
            exit"' - "$TREE" "$1" "$2"
}

build_in_tree() {
    in_tree online "install_missing ${BUILD_PACKAGES[*]} ${TEST_PACKAGES[*]}"
    in_tree offline 'build build -DREMO_TESTS=ON -DREMO_WERROR=ON'
}
