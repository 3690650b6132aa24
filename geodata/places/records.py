"""Places as flat records, for JSON and Parquet."""

import json
import math
from collections.abc import Mapping
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from geodata.places.place import KINDS, Place

_PLAIN = (
    *("id", "name", "lat", "lon", "address", "hours", "pickup_from"),
    *("zero_load", "split", "region", "required", "source", "row"),
)
RECORD_FLAGS = ("split", "required", "zero_load")
_DECIMALS = ("minutes", "score", "fee", "price", "lot")
_LISTS = ("nights", "days", "skills", "vehicles")
_LOADS = ("demand", "pickup")
_MOMENTS = ("ready_at", "goods_ready_at")


def place_to_record(place: Place) -> dict[str, Any]:
    """A flat dict of JSON values. Decimals, lists and mappings become text, so nothing is lost."""
    record = {key: getattr(place, key) for key in _PLAIN}
    record["kind"] = " ".join(kind for kind in KINDS if kind in place.kinds)
    for key in _DECIMALS:
        value = getattr(place, key)
        record[key] = None if value is None else str(value)
    for key in _LISTS:
        record[key] = json.dumps(getattr(place, key), ensure_ascii=False)
    for key in _LOADS:
        load = {unit: str(amount) for unit, amount in getattr(place, key).items()}
        record[key] = json.dumps(load, ensure_ascii=False)
    for key in _MOMENTS:
        value = getattr(place, key)
        record[key] = None if value is None else value.isoformat()
    record["extra"] = json.dumps(dict(place.extra), ensure_ascii=False)
    return record


def place_from_record(record: Mapping[str, Any]) -> Place:
    """The inverse of `place_to_record`, also where pandas has made None into NaN."""
    given = {
        key: value
        for key, value in record.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }
    fields = {key: given[key] for key in _PLAIN if key in given}
    if "row" in fields:
        fields["row"] = int(fields["row"])
    fields |= {key: bool(given[key]) for key in RECORD_FLAGS if key in given}
    fields |= {key: Decimal(given[key]) for key in _DECIMALS if key in given}
    fields |= {key: tuple(json.loads(given[key])) for key in _LISTS}
    for key in _LOADS:
        fields[key] = {unit: Decimal(text) for unit, text in json.loads(given[key]).items()}
    for key in _MOMENTS:
        if key in given:
            fields[key] = (datetime if "T" in given[key] else time).fromisoformat(given[key])
    return Place(kinds=frozenset(given["kind"].split()), extra=json.loads(given["extra"]), **fields)
