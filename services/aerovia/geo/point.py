"""A position on the earth."""

from dataclasses import dataclass

from aerovia.v1.common_pb2 import Location


@dataclass(frozen=True)
class Point:
    latitude_deg: float
    longitude_deg: float
    elevation_ft: float | None = None

    def location(self, name: str) -> Location:
        return Location(place=name, latitude_deg=self.latitude_deg, longitude_deg=self.longitude_deg)
