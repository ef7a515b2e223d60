"""Weather from users' files."""

import contextlib
from pathlib import Path

from wrsn_gym.errors import InputError
from wrsn_gym.inputs.hourly import to_hourly
from wrsn_gym.inputs.sources import is_json, parse_json, read_source, split_text
from wrsn_gym.inputs.weather import Weather
from wrsn_gym.inputs.weather_formats import read_as_published
from wrsn_gym.inputs.weather_json import json_table
from wrsn_gym.inputs.weather_tables import find_header, no_irradiance, read_columns


def read_weather(path: str | Path) -> Weather:
    """Read a TMY3, EPW, NSRDB, PVGIS, NASA POWER or Open-Meteo file, or a table of time, irradiance and wind."""
    source = read_source(path)
    if isinstance(source, str):
        tables = [json_table(parse_json(source, path), path) if is_json(source, path) else split_text(source, path)]
    else:
        tables = source
    for table in tables:
        header = find_header(table)
        if header is None:
            continue
        # What pvlib cannot take is read by column name, which forgives more and names the line of a fault.
        with contextlib.suppress(InputError):
            if isinstance(source, str) and (samples := read_as_published(source, table, header)):
                return to_hourly(samples)
        return to_hourly(read_columns(table, header))
    raise no_irradiance(tables[0])
