"""Preparing a map takes about a second, so the tests of roads share one cache."""

from geodata.cache import Cache
from geodata.services import Services


def lasting_services(tmp_path_factory):
    return Services(cache=Cache(tmp_path_factory.getbasetemp() / "prepared-roads"))
