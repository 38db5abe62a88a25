"""The binary form of the messages, and the parser that finds frames."""

import hmac
import random
import re
from dataclasses import astuple, fields, replace
from pathlib import Path
from typing import get_args

import pytest
from cobs import cobs
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab.modem.codec import MAX_NODES, MAX_TICK, Codec
from railcab.modem.fields import CodecError, Record
from railcab.modem.frame import HEADER, MAX_FRAME, OVERHEAD, Frame, RejectedError, Sealer, Splitter, wrap
from railcab.runners.host import Host
from railcab.scenario import load_scenario
from railcab.world import World
from railcab_core.messages.radio import Bid, Message, Promise, StatorRequest, StatorSetting
from railcab_core.vehicles.motor import SYNCHRONISM_TOLERANCE
from tests.railcab.modem.samples import NODES, SECRET, beacon

HORIZON = 0.8
CODEC = Codec(NODES, HORIZON)
SEALER = Sealer(CODEC, SECRET, "one")
LARGEST = Codec([str(number) for number in range(MAX_NODES)])


def across(message):
    (content,) = Splitter().feed(SEALER.seal(Frame(1, message.tick, message)))
    return SEALER.open(content).message


def records(field):
    if isinstance(field, Record):
        yield field
    for inner in (
        field.fields.values() if isinstance(field, Record) else getattr(field, "__dict__", {}).values()
    ):
        if hasattr(inner, "width"):
            yield from records(inner)


def test_every_kind_and_every_field_has_an_encoding():
    kinds = {shape.__dataclass_fields__["kind"].default: shape for shape in get_args(Message)}
    assert {kind: layout.shape for kind, layout in CODEC.layouts.items()} == kinds
    assert len(kinds) <= 2 ** HEADER["kind"]
    for layout in CODEC.layouts.values():
        for record in records(layout):
            in_header = {"sender", "tick", "kind"} if record is layout else set()
            assert set(record.fields) == {field.name for field in fields(record.shape)} - in_header


@pytest.mark.parametrize("kind", LARGEST.layouts)
def test_the_longest_form_fits_one_packet_in_the_largest_fleet(kind):
    assert LARGEST.longest(kind) + OVERHEAD <= MAX_FRAME


def test_a_full_beacon_is_as_long_as_the_budget_takes_it_to_be():
    assert len(SEALER.seal(Frame(1, 0, beacon(0)))) == CODEC.longest("beacon") + OVERHEAD


def leaves(value):
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, tuple) else [value]


def test_what_real_nodes_say_comes_through():
    world, kinds = World(load_scenario("radio-loss")), set()
    hosts = {name: Host(setup) for name, setup in world.setups.items()}
    for _ in range(120):
        for name, inputs in world.sense().items():
            world.accept(name, outputs := hosts[name].step(inputs))
            for message in outputs.radio:
                kinds.add(message.kind)
                sent = replace(message, to=tuple(sorted(message.to, key=NODES.index)))
                for before, after in zip(
                    leaves(astuple(sent)), leaves(astuple(across(message))), strict=True
                ):
                    assert after == (pytest.approx(before, 0.01, 0.051) if type(before) is float else before)
        world.advance()
    assert kinds >= {"beacon", "order", "bid", "lineup", "stator_request", "stator_notice"}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.floats(-10, 1e7), st.floats(0, 1000), st.floats(0, 400), st.floats(0, 20), st.integers(0, MAX_TICK))
def test_rounding_errs_to_the_safe_side(position, error, speed, deceleration, until):
    promise = Promise(deceleration, until)
    heard = across(beacon(until, position=position, position_error=error, speed=speed, promise=promise))
    assert speed - 0.0011 < heard.speed <= speed
    assert deceleration <= heard.promise.deceleration < deceleration + 0.011
    assert (heard.tick, heard.promise.until) == (until, until)
    for age in (0.0, HORIZON):  # the interval that is heard holds the one that was meant
        shift = heard.position + heard.speed * age - position - speed * age
        assert abs(shift) + error <= heard.position_error < error + 0.003


def test_graded_promises_and_the_stator_frequency_survive():
    for hundredths in range(1, 400):
        promise = Promise(hundredths / 100.0, 7)
        assert across(beacon(0, promise=promise)).promise == promise
        request = StatorRequest("a", 0, ("track",), StatorSetting(50.0, hundredths / 7))
        assert abs(across(request).setting.frequency - hundredths / 7) < SYNCHRONISM_TOLERANCE / 20


@pytest.mark.parametrize(
    "change",
    [{"position": 1e12}, {"position_error": 5e3}, {"speed": float("nan")}, {"order": 2**26}, {"leader": "z"}],
)
def test_what_cannot_be_said_safely_is_not_said(change):
    with pytest.raises(CodecError, match=next(iter(change))):
        CODEC.encode(beacon(0, **change))


def garbage(dice, good):
    match dice.randrange(5):
        case 0:
            return dice.randbytes(dice.randrange(300))
        case 1:
            return bytes(dice.choices(range(1, 256), k=dice.randrange(2000)))
        case 2:
            return good[: dice.randrange(len(good) - 1)]
        case 3:
            return wrap(b"\x10" + dice.randbytes(dice.randrange(100)))
    damaged = bytearray(good)
    damaged[dice.randrange(1, len(good) - 1)] ^= dice.randrange(1, 256)
    return bytes(damaged)


def test_the_next_good_frame_is_read_after_any_garbage_however_the_reads_fall():
    dice, splitter, sent, heard, stream = random.Random(1), Splitter(), list(range(1500)), [], b""
    for tick in sent:
        good = SEALER.seal(Frame(1, tick, beacon(tick, position=dice.uniform(0, 1e4))))
        stream += garbage(dice, good) + good
        while len(stream) > (0 if tick == sent[-1] else 200):
            cut = dice.choice([1, 7, 32, 500])
            contents, stream = splitter.feed(stream[:cut]), stream[cut:]
            assert len(splitter.held) < MAX_FRAME
            for content in filter(None, contents):
                try:
                    heard.append(SEALER.open(content).stamp)
                except RejectedError as rejection:
                    assert rejection.cause in ("corrupt", "authentication")
    assert heard == sent


def test_random_payloads_are_messages_or_are_refused():
    dice, read = random.Random(2), 0
    for _ in range(3000):
        kind = dice.choice(list(CODEC.layouts))
        try:
            message = CODEC.decode(kind, "a", 1, dice.randbytes(CODEC.longest(kind) - dice.randrange(-1, 3)))
        except CodecError:
            continue
        read += 1
        assert message.kind == kind
    assert read > 0


def test_the_manuals_example_is_what_is_sent_and_follows_its_recipe():
    page = (Path(__file__).parents[3] / "docs" / "hardware.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```text (\w+)\n(.*?)```", page, re.DOTALL))
    header, payload, code, crc = (bytes.fromhex(row.split("  ")[0]) for row in blocks["frame"].splitlines())
    frame = Sealer(CODEC, SECRET, "0123456789abcdef").seal(Frame(7, 41, Bid("b", 40, ("a",), 38, 0.4)))
    assert frame == bytes.fromhex(blocks["wire"]) == b"\0%b\0" % cobs.encode(header + payload + code + crc)
    key = hmac.digest(SECRET.encode(), b"0123456789abcdef", "sha256")
    assert hmac.digest(key, header + payload, "sha256").startswith(code)
    assert int.from_bytes(payload) == int(f"1000{39:026b}{400_000:020b}000000", 2)
    two, thirty = (codec.longest("beacon") + OVERHEAD for codec in (CODEC, LARGEST))
    assert f"{two} bytes with two vehicles and {thirty} with 30" in page
