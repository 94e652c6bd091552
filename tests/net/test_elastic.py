"""Real processes join, leave, die and fall silent, over UCX."""

from pathlib import Path

import pytest
from scripted_peers import PeerGroup, unbound

MANY = 600  # messages: several credit windows, and more than a socket holds


@pytest.fixture(params=["sm", "tcp", "sm-protocols", "tcp-protocols"])
def group(request):
    transport, _, protocols = request.param.partition("-")
    with PeerGroup(transport, **({"UCX_PROTO_ENABLE": "y"} if protocols else {})) as group:
        yield group


def exchange(one, other):
    for sender, receiver in (one, other), (other, one):
        before = receiver.state(sender)["heard"]
        sender.tell("send", receiver.seat, MANY)
        assert receiver.wait_for(sender, heard=before + MANY)["losses"] == 0


def sockets_of(member):
    return sum(str(path.readlink()).startswith("socket:") for path in Path(f"/proc/{member.pid}/fd").iterdir())


def test_a_lone_rank_opens_nothing_until_a_newcomer_comes(group):
    [first] = group.start()
    assert first.seats == 256
    assert first.tell("window") == ""
    assert sockets_of(first) == 1  # the test's

    early = group.newcomer(5)
    card = first.card()
    assert sockets_of(first) > 1
    for damaged in "", card[:20], card[:-2], card[:-2] + f"{int(card[-2:], 16) ^ 1:02x}":
        assert not early.tell("connect", 0, damaged)
    early.connect(first)
    early.tell("send", 0, MANY)
    assert first.state(early)["heard"] == 0
    first.connect(early)
    first.wait_for(early, heard=MANY)

    early.read(first)
    assert early.wait_for(first, gets=2)["pointer"] == (group.transport == "sm")
    group.end(first, early)


def test_launched_ranks_leave_while_others_go_on(group):
    first, second, third = group.start(count=3, launcher=unbound(3))
    joined = group.newcomer(3, launcher=unbound(1))
    for other in first, second, third:
        assert joined.tell("connect", other.seat, first.tell("card", other.seat))
        other.connect(joined)
    joined.read(second)
    assert joined.wait_for(second, gets=1)["pointer"] == (group.transport == "sm")

    second.tell("leave", joined.seat, MANY)
    assert joined.wait_for(second, heard=MANY, failed_gets=1)["losses"] == 0
    assert second.answers.readline() == ""
    for other in first, third, joined:
        other.tell("disconnect", second.seat)
        other.tell("forget", second.seat)
    successor = group.join(second.seat, first, joined)
    exchange(successor, joined)
    exchange(first, third)
    group.end(first, third, joined, successor)


def test_a_disconnected_peer_gets_the_backlog(group):
    [first] = group.start()
    other = group.join(1, first)
    exchange(first, other)
    other.freeze()
    first.tell("send", 1, MANY)
    assert first.state(other)["congested"]
    first.tell("disconnect", 1)
    first.tell("send", 1, 5)
    state = first.state(other)
    assert state["all_sent"] and not state["congested"]
    other.thaw()
    assert other.wait_for(first, heard=2 * MANY)["heard"] == 2 * MANY
    group.end(first, other)


def test_a_death_amid_traffic_spares_the_others(group):
    [first] = group.start()
    second = group.join(1, first)
    victim = group.join(2, first, second)
    first.read(victim)
    victim.read(first)
    first.tell("flood", victim.seat)
    victim.tell("flood", first.seat)
    first.wait_for(victim, heard=MANY, gets=2)
    victim.wait_for(first, heard=MANY, gets=2)
    if group.transport == "sm":
        victim.freeze()  # a death within a send would block UCX's queue to that receiver, which has a test of its own
    victim.kill()

    assert not first.wait_for(victim, losses=1, failed_gets=1)["congested"]
    second.wait_for(victim, losses=1)
    exchange(first, second)
    assert first.state(victim)["losses"] == 1
    first.tell("disconnect", victim.seat)
    first.tell("forget", victim.seat)
    successor = group.join(victim.seat, first)
    exchange(first, successor)
    group.end(first, second, successor)


def test_a_death_within_a_send_is_noticed_and_hangs_nobody(group):
    [first] = group.start()
    victim = group.join(1, first)
    victim.tell("flood", first.seat)
    first.wait_for(victim, heard=MANY)
    victim.kill()
    first.wait_for(victim, losses=1)
    group.end(first)


def test_silence_is_noticed_and_a_straggler_is_dropped(group):
    [first] = group.start()
    second = group.join(1, first)
    sleeper = group.join(2, first, second)
    exchange(first, sleeper)
    first.read(sleeper)
    sleeper.freeze()
    first.tell("send", sleeper.seat, MANY)
    first.tell("timeout", 0, 800)
    first.wait_for(sleeper, losses=1)
    first.tell("timeout", 0, 0)
    assert first.state(second)["losses"] == 0
    first.tell("disconnect", sleeper.seat)
    first.wait_for(sleeper, failed_gets=1, all_sent=1)
    first.tell("forget", sleeper.seat)

    successor = group.join(sleeper.seat, first)
    sleeper.thaw()
    sleeper.tell("send", 0, 3)
    exchange(first, successor)
    assert first.state(successor)["heard"] == MANY
    group.end(first, second, sleeper, successor)


def test_the_card_of_a_dead_process_breaks_nothing(group):
    [first] = group.start()
    dead = group.newcomer(1)
    card = dead.card()
    dead.connect(first)
    dead.tell("send", 0, 3)
    dead.freeze()
    dead.kill()
    assert not first.tell("connect", 1, card)
    successor = group.join(1, first)
    exchange(first, successor)
    group.end(first, successor)


def test_a_death_during_the_handshake_is_noticed(group):
    [first] = group.start()
    victim = group.join(1, first)
    victim.tell("send", 0, 1)
    first.wait_for(victim, heard=1)
    victim.freeze()
    first.tell("send", 1, MANY)
    victim.kill()
    first.wait_for(victim, losses=1)
    group.end(first)


def test_all_end_at_once_beside_a_dead_peer(group):
    [first] = group.start()
    second = group.join(1, first)
    victim = group.join(2, first, second)
    exchange(first, victim)
    exchange(second, victim)
    victim.freeze()
    first.tell("send", victim.seat, MANY)
    victim.kill()
    group.end(first, second)
