"""Jobs across network namespaces, over UCX's TCP transport."""

import pytest
from hosts import several_hosts
from jobs.test_answers import ALGORITHMS, IDS, check, graph_after, random_events
from net.puppets import Stage
from programs import table


@pytest.mark.parametrize("rails", [1, 2])
def test_every_snapshot_of_a_mixed_stream_is_exact_on_four_hosts(tmp_path, rails):
    ids = IDS["mixed"]
    events, sources = [("+", ids[0])] + random_events(rails, 8999, ids), ids[:70]
    (tmp_path / "events.txt").write_text("".join(" ".join(map(str, event)) + "\n" for event in events))
    with several_hosts(4, rails) as hosts:
        done = hosts.call(
            *("remo", "run", ALGORITHMS, tmp_path / "events.txt", "--verify"),
            *("-p", f"source={sources[0]}", "-p", f"sources={','.join(sources)}"),
            *("--snapshot-every", 4000, "--snapshot-dir", tmp_path / "cuts"),
            env={"REMO_BLOCK_BYTES": "9000"},
        )
        assert done.returncode == 0, done.stderr
        assert all(sum(hosts.bytes_sent(host, rail) for rail in range(rails)) > 50000 for host in range(4))
    check(table(done.stdout), graph_after(events, False), sources)
    for count in (4000, 8000):
        check(table((tmp_path / "cuts" / f"{count:012}.tsv").read_text()), graph_after(events[:count], False), sources)


def test_both_sides_of_a_cut_link_notice_and_end_cleanly():
    with several_hosts(4, rails=2) as hosts, Stage("tcp", **hosts.variables()) as stage:
        first, second, cut_off = stage.start(count=3, launcher=hosts.mpirun(hosts=[0, 1, 2]))
        joined = stage.join(3, first, second, cut_off, launcher=hosts.on(3))
        for sender, receiver in (first, cut_off), (cut_off, joined):
            sender.tell("flood", receiver.seat)
            receiver.wait_for(sender, heard=1000)
        joined.read(cut_off)
        hosts.cut(2)

        everyone = first, second, cut_off, joined
        for puppet in everyone:
            puppet.tell("patience", 0, 1500)
        for puppet in first, second, joined:
            puppet.wait_for(cut_off, losses=1)
            cut_off.wait_for(puppet, losses=1)
        assert first.state(joined)["losses"] == joined.state(second)["losses"] == 0
        stage.end(*everyone)
