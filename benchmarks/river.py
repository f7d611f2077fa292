"""Peak memory of a whole river at 10 cm cells, report included.

    python benchmarks/river.py [MAP] [--females N] [--out DIR]

Without a map it draws one like the Feather River's: 45 sites, 30 ha in all, along 16 km. The run
is `reddsim run` in a process of its own. Measuring that needs Linux or macOS.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyproj
import shapely
import tomli_w

import reddsim
from reddsim.io.gis import read_features

MOST_GB = 1.5
MOST_AREA_ERROR = 0.01


def draw_river(path: Path, sites: int = 45, total_m2: float = 300_000) -> Path:
    """Write a GeoJSON file of bent gravel bars along a winding river."""
    rng = np.random.default_rng(1)
    areas = rng.lognormal(0, 0.8, sites)
    areas *= total_m2 / areas.sum()
    to_degrees = pyproj.Transformer.from_crs(26910, 4326, always_xy=True).transform
    features = []
    for number, (along, area) in enumerate(zip(np.linspace(0, 1, sites), areas, strict=True)):
        s = np.linspace(-0.5, 0.5, 20)
        spine = (s + 0.1j * np.sin(5 * s)) * np.sqrt(5 * area) * np.exp(1j * rng.uniform(0, 3))
        spine += 617_000 + 7000 * along + 900 * np.sin(14 * along) + (4_359e3 + 16e3 * along) * 1j
        line = shapely.linestrings(spine.real, spine.imag)
        bar = line.buffer(area / line.length / 2, cap_style="flat")
        shape = shapely.transform(bar, to_degrees, interleaved=False).__geo_interface__
        name = {"name": f"Bar {number + 1}"}
        features.append({"type": "Feature", "properties": name, "geometry": shape})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def measure(path: Path, females: int, scratch: Path, out: Path) -> bool:
    """Run a season on a map and print the checks; True if all are met."""
    scenario = {
        "seed": 1,
        "bed": {"file": str(path.resolve()), "cell_m": 0.1},
        "spawners": {"chinook": {"females": females}},
    }
    toml = scratch / "river.toml"
    toml.write_text(tomli_w.dumps(scenario), encoding="utf-8")
    start = time.perf_counter()
    command = [sys.executable, "-m", "reddsim", "run", str(toml), "--out", str(out)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak_gb = peak * (1 if sys.platform == "darwin" else 1024) / 1e9

    result, features = reddsim.read_result(out), read_features(path)
    gravel = shapely.union_all(shapely.make_valid(features.shapes))
    redds = read_features(out / "redds.gpkg", "point").shapes
    shapely.prepare(gravel)
    off_gravel = int((~shapely.intersects(gravel, redds)).sum())
    to_degrees = pyproj.Transformer.from_crs(features.crs, 4326, always_xy=True).transform
    degrees = shapely.orient_polygons(shapely.transform(gravel, to_degrees, interleaved=False))
    true_m2 = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(degrees)[0]
    area_m2 = result.summary["bed"]["area_m2"]

    print(
        f"{path.name}: {len(result.summary['sites'])} sites, {len(redds):,} redds, {seconds:.0f} s"
    )
    checks = {
        f"peak memory {peak_gb:.2f} GB, at most {MOST_GB}": peak_gb < MOST_GB,
        f"area {area_m2:,.0f} m², within 1% of the geodesic {true_m2:,.0f}": (
            abs(area_m2 / true_m2 - 1) < MOST_AREA_ERROR
        ),
        f"{off_gravel} redds off the gravel, none allowed": not off_gravel,
    }
    for words, met in checks.items():
        print(f"{words}: {'met' if met else 'MISSED'}")
    return all(checks.values())


def main() -> int:
    parser = argparse.ArgumentParser(description="Peak memory of a whole river at 10 cm cells.")
    parser.add_argument("map", nargs="?", type=Path, help="a GIS file; by default one is drawn")
    parser.add_argument("--females", type=int, default=20_000)
    parser.add_argument("--out", type=Path, help="keep the results in this folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        path = options.map or draw_river(scratch / "river.geojson")
        return 0 if measure(path, options.females, scratch, options.out or scratch / "out") else 1


if __name__ == "__main__":
    sys.exit(main())
