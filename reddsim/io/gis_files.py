"""Finding the data in a GIS file, and handing GDAL nothing else.

GDAL chooses its driver by content, and some formats make it open other files or addresses. So a
file is first checked to be what its name says, and GDAL reads a plainly named copy.
"""

import json
import re
import shutil
import sqlite3
import zipfile
import zlib
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from reddsim.errors import InputError
from reddsim.io.text import read_text

FORMATS = (
    "GeoJSON (.geojson, .json), a shapefile (.shp, .zip), GeoPackage (.gpkg) or KML (.kml, .kmz)"
)
MAX_UNZIPPED_BYTES = 2_000_000_000

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_FIRST_BYTES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
_SHAPES = ("Point", "LineString", "Polygon")
_GEOJSON = ("FeatureCollection", "Feature", "GeometryCollection", *_SHAPES)
_VIRTUAL = re.compile(r"create(?:\s|\ufeff|/\*(?>.*?\*/)|--[^\n]*\n)*virtual", re.I | re.S)
_INDEX = re.compile(r'create virtual table (?:"[^"]*"|\w+) using (?:rtree|fts\d) ?\(', re.I)


@dataclass(frozen=True)
class Source:
    """A checked copy that GDAL may open."""

    copy: Path
    name: str | None = None  # of its one layer, where the copy's name has hidden that
    crs: str | None = None  # where the format, or we, and not GDAL, say what it is
    notes: tuple[str, ...] = ()


def sidecars(path: Path) -> list[Path]:
    """The files that belong with a shapefile, in any letter case."""
    if path.suffix.lower() != ".shp":
        return []
    found = {}
    # Where two differ only by case, the one spelt like the shapefile comes last, and wins.
    for other in sorted(path.parent.iterdir(), key=lambda each: (each.stem == path.stem, each)):
        if other.stem.lower() == path.stem.lower() and other.suffix.lower() in _SIDECARS:
            found[other.suffix.lower()] = other
    return [found[suffix] for suffix in _SIDECARS if suffix in found]


def sources(path: Path, scratch: Path) -> list[Source]:
    """Copy the data of `path` into the folder `scratch`."""
    suffix = path.suffix.lower()
    try:
        if suffix in (".geojson", ".json"):
            return [_geojson(path, scratch)]
        if suffix == ".kml":
            return [_kml(path, path.read_bytes(), scratch / "map.kml")]
        if suffix in (".zip", ".kmz"):
            return _unzipped(path, scratch)
        if suffix in _FIRST_BYTES:
            for file in (path, *sidecars(path)):
                shutil.copyfile(file, scratch / f"map{file.suffix.lower()}")
            return [_binary(path, scratch / f"map{suffix}", path.stem)]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from None
    hint = f"Name {path.stem}.shp instead" if suffix in _SIDECARS else f"Save it as {FORMATS}"
    raise InputError(f"{path}: reddsim does not read maps of this kind. {hint}.")


def _not_a(path: Path, kind: str, detail: object = "") -> InputError:
    why = f" ({detail})" if detail else ""
    return InputError(
        f"{path}: it is not {kind}, or is damaged{why}. Export it from your GIS again."
    )


def _binary(path: Path, copy: Path, name: str) -> Source:
    with copy.open("rb") as file:
        header = file.read(28)
    if not header.startswith(_FIRST_BYTES[copy.suffix]):
        raise _not_a(path, "a shapefile" if copy.suffix == ".shp" else "a GeoPackage")
    if copy.suffix == ".shp":
        # The header ends with the length in 16-bit words. GDAL would read what is left.
        if copy.stat().st_size < 2 * int.from_bytes(header[24:], "big"):
            raise _not_a(path, "a shapefile", "it is cut short")
        if not copy.with_suffix(".shx").exists():
            raise InputError(
                f"{path}: {name}.shx is missing. A shapefile is several files: keep its .shx, "
                ".dbf and .prj beside the .shp."
            )
        if (prj := copy.with_suffix(".prj")).exists():
            _as_utf8(prj)
        return Source(copy, name)
    journal = path.with_name(f"{path.name}-wal")
    if journal.is_file() and journal.stat().st_size:
        raise InputError(
            f"{path}: its latest edits are still in {journal.name}. Close the program that has it "
            "open, or open and close it in your GIS."
        )
    _check_tables(path, copy)
    return Source(copy)


def _check_tables(path: Path, copy: Path) -> None:
    """A virtual table that is not an index takes its rows from some other file."""
    try:
        with closing(sqlite3.connect(copy)) as database:
            rows = database.execute("SELECT CAST(sql AS TEXT) FROM sqlite_master").fetchall()
    except (sqlite3.Error, UnicodeError) as error:
        raise _not_a(path, "a GeoPackage", error) from None
    if any(sql and _VIRTUAL.match(sql) and not _INDEX.match(sql) for (sql,) in rows):
        raise InputError(
            f"{path}: it has a virtual table, which may link to another file, and reddsim follows "
            "no links. Export the layer you need to a new GeoPackage."
        )


def _as_utf8(file: Path) -> None:
    """Older programs write the accents in a system's name as Latin-1, on which pyogrio fails."""
    try:
        file.read_bytes().decode()
    except UnicodeError:
        file.write_bytes(file.read_bytes().decode("latin-1").encode())


def _geojson(path: Path, scratch: Path) -> Source:
    stated = []

    def without_crs(member: dict[str, Any]) -> dict[str, Any]:
        # The 2008 format lets a crs be a link, which GDAL would follow.
        for key in [key for key in member if key.lower() == "crs"]:
            if isinstance(member[key], dict):
                stated.append(member.pop(key))
        return member

    text = read_text(path)
    try:
        content = json.loads(text, object_hook=without_crs)
    except (ValueError, RecursionError) as error:
        raise _not_a(path, "GeoJSON", error) from None
    kind = str(content.get("type")) if isinstance(content, dict) else ""
    if kind.removeprefix("Multi") not in _GEOJSON:
        raise _not_a(path, "GeoJSON", "it holds no features")
    kept = ("type", "features", "geometry", "properties", "geometries", "coordinates")
    text = json.dumps({key: content[key] for key in kept if key in content})
    copy = scratch / "map.geojson"
    copy.write_text(text.replace("<", "\\u003c"), encoding="utf-8")
    crs = "EPSG:4326"
    if stated:
        about = stated[-1].get("properties")
        about = about if isinstance(about, dict) else {}
        crs = str(about.get("name") or (f"EPSG:{about['code']}" if "code" in about else ""))
        if re.search(r"[={]|PARAMETERFILE", crs, re.I):
            crs = ""  # not a name but a definition, which can have PROJ open files
    return Source(copy, str(content.get("name", path.stem)), crs)


def _kml(path: Path, content: bytes, copy: Path) -> Source:
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise _not_a(path, "KML", error) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "kml" or any(each.tag.startswith(("OGR", "VRT")) for each in root.iter()):
        raise _not_a(path, "KML")
    links = len(list(root.iter("NetworkLink")))
    for parent in list(root.iter()):
        parent[:] = [each for each in parent if each.tag not in ("NetworkLink", "styleUrl")]
        if "schemaUrl" in parent.attrib:
            parent.set("schemaUrl", "#" + parent.attrib["schemaUrl"].rpartition("#")[2])
    root.set("xmlns", "http://www.opengis.net/kml/2.2")
    ElementTree.ElementTree(root).write(copy, encoding="utf-8", xml_declaration=True)
    notes = (f"{path.name}: links to other files ({links}) were not followed.",) if links else ()
    return Source(copy, crs="EPSG:4326", notes=notes)


def _unzipped(path: Path, scratch: Path) -> list[Source]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {
                name: each
                for each in archive.infolist()
                if not (name := PurePosixPath(each.filename.replace("\\", "/"))).name.startswith(
                    "."
                )
                and name.suffix.lower() in (".shp", ".kml", *_SIDECARS)
            }
            if sum(each.file_size for each in members.values()) > MAX_UNZIPPED_BYTES:
                raise InputError(f"{path}: it unzips to over 2 GB. Export only the layer you need.")
            wanted = ".kml" if path.suffix.lower() == ".kmz" else ".shp"
            mains = [name for name in members if name.suffix.lower() == wanted]
            if not mains:
                raise InputError(f"{path}: there is no {wanted} file in it. Give {FORMATS}.")
            found = []
            for index, main in enumerate(mains):
                copy, stem = scratch / f"map{index}{wanted}", str(main.with_suffix(""))
                if wanted == ".kml":
                    found.append(_kml(path, archive.read(members[main]), copy))
                    continue
                for name, member in members.items():
                    if str(name.with_suffix("")).lower() == stem.lower():
                        copy.with_suffix(name.suffix.lower()).write_bytes(archive.read(member))
                alone = sum(other.stem == main.stem for other in mains) == 1
                found.append(_binary(path, copy, main.stem if alone else stem))
            return found
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _not_a(path, "a zip file that can be opened", error) from None
