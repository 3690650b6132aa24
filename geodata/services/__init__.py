"""Outside services: Nominatim, Overpass and OSRM servers."""

from geodata.services.settings import Progress, Services

__all__ = ["Progress", "Services"]
