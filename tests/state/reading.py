"""Reads a state folder by docs/state.md alone, so that the page stays exact."""

import io
import struct

LOG_EVENTS, LOG_MARK, LOG_SYNCED, LOG_CONTINUED = 1, 2, 3, 4
NAME, VERTEX, EVENT, HISTORY = 1, 2, 3, 4
NAMED = 1 << 62


def records(path):
    """The offset, kind and payload of each."""
    data, offset = path.read_bytes(), 16
    assert data[:8] == b"REMOSTAT"
    while offset < len(data):
        length, kind = struct.unpack_from("<II", data, offset)
        yield offset, kind, Fields(data[offset + 16 : offset + 16 + length])
        offset += 16 + length


class Fields(io.BytesIO):
    def has_more(self):
        return self.tell() < len(self.getbuffer())

    def number(self):
        (byte,) = self.read(1)
        return byte if byte < 128 else byte - 128 + (self.number() << 7)

    def numbers(self, names):
        return {name: self.number() for name in names.split()}

    def text(self):
        return self.read(self.number())

    def words(self):
        return self.text().decode().split("\0")[:-1]

    def fixed(self, code):
        return struct.unpack("<" + code, self.read(struct.calcsize(code)))[0]


def read_input(fields):
    paths = {"given": fields.text(), "resolved": fields.text()}
    return paths | fields.numbers("occurrence identity events digest skipped ended split block lines entries bad_lines")


def read_mark(fields):
    numbers = fields.numbers("serial events late step tells_changes alerts alerts_written changes changes_written")
    return numbers | {"command": fields.words(), "lineup": fields.words(), "watched": fields.words()}


def read_manifest(folder):
    ((_, _, fields),) = records(folder / "manifest")
    manifest = {"options": fields.words()}
    manifest |= fields.numbers("serial events skipped direction begun timed dates earliest latest")
    manifest["inputs"] = [read_input(fields) for _ in range(fields.number())]
    manifest["mark"] = read_mark(fields)
    manifest |= fields.numbers("absent_removals size")
    manifest["parts"] = [fields.numbers("rank bytes") for _ in range(fields.number())]
    assert not fields.has_more()
    return manifest


def read_edges(body):
    if not (count := body.number()):
        return {}
    key, weight = {4: "I", 8: "Q"}[body.number()], {0: None, 4: "f", 8: "d"}[body.number()]
    return {body.fixed(key): body.fixed(weight) if weight else 1 for _ in range(count)}


def read_event(body, properties):
    event = body.numbers("flags other place") | {"time": body.fixed("q")}
    return event | {"values": [body.fixed("d") for _ in range(1 + properties) if event["other"] and not event["flags"]]}


def read_items(folder, manifest):
    """The kind, key and contents of each item of the checkpoint."""
    options = dict(zip(manifest["options"][::2], manifest["options"][1::2]))
    properties = len(set(options.get("algorithms that read", "").split(", ")) - {"", "edge.time"})
    readers = {
        NAME: lambda body: (body.number(), body.text().decode())[1],
        VERTEX: read_edges,
        EVENT: lambda body: read_event(body, properties),
        HISTORY: lambda body: read_event(body, properties) | {"properties": body.text()},
    }
    for part in manifest["parts"]:
        for _, _, fields in records(folder / f"checkpoint-{manifest['serial']:08}-{part['rank']:05}"):
            while fields.has_more():
                kind, key, body = fields.number(), fields.number(), Fields(fields.text())
                yield kind, key, readers[kind](body)
                assert not body.has_more()


def read_log(folder):
    """The kind and contents of each record. Of a block, only the count of events and the flags are read."""
    for path in sorted(folder.glob("log-*")):
        for _, kind, fields in records(path):
            if kind == LOG_EVENTS:
                record = fields.numbers("before skipped") | {"input": fields.number() and read_input(fields)}
                yield kind, record | dict(zip(("count", "flags"), struct.unpack_from("<I6xB", fields.read())))
            elif kind == LOG_MARK:
                yield kind, read_mark(fields) | {"feeds": [(fields.number(), fields.text()) for _ in range(2)]}
            else:
                yield kind, fields.fixed("Q") if kind == LOG_SYNCED else None
            assert not fields.has_more()
