"""The JSON Schema of the bus. `python -m railcab.bus.schema > docs/protocol.schema.json` renews the copy."""

import json
from typing import Any

from pydantic import TypeAdapter

from railcab.bus import live, wire

_FORMS: dict[str, wire.Form[Any]] = {
    "world": wire.WORLD_STATUS,
    "status": wire.NODE_STATUS,
    "setup": wire.SETUP,
    "inputs": wire.INPUTS,
    "outputs": wire.ANSWER,
    "radio": wire.MESSAGE,
    "slot": wire.SLOT,
    "truth": live.TRUTH,
    "operator": live.OPERATOR_COMMAND,
}


def protocol_schema() -> dict[str, Any]:
    schemas, definitions = TypeAdapter.json_schemas(
        [(channel, "validation", form.adapter) for channel, form in _FORMS.items()]
    )
    channels = {channel: schema for (channel, _), schema in schemas.items()}
    channels["radio"] = {"allOf": [channels["radio"], channels.pop("slot")]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "RailCab protocol",
        "description": "Each property is the payload of the topics under railcab/<run>/<property>.",
        "type": "object",
        "properties": channels,
        **definitions,
    }


if __name__ == "__main__":
    print(json.dumps(protocol_schema(), indent=1))
