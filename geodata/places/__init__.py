"""Tables of places."""

from geodata.places.place import KINDS, Place, PlaceTable
from geodata.places.records import place_from_record, place_to_record

__all__ = ["KINDS", "Place", "PlaceTable", "place_from_record", "place_to_record"]
