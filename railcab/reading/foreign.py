"""Naming the format of a file that is neither a text table, nor YAML or JSON of ours."""

import re

WORKBOOK = "an Excel workbook"

_HEAD = 4096  # bytes
_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook",
    rb"%PDF-": "a PDF document",
    rb"PAR1\x15": "a Parquet file",
    rb"\x1f\x8b": "a gzip archive",
    rb"\x00\x00\x27\x0a": "a shapefile",
    rb"SQLite format 3\x00": "an SQLite database or a GeoPackage",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x00\x00\x00.\x0a\x09OSMHeader": "OpenStreetMap (OSM) data",
}
_ZIP_MEMBERS = {
    b"xl/workbook.bin": "a binary (.xlsb) Excel workbook",
    b"xl/workbook": WORKBOOK,
    b"opendocument.spreadsheet": "an OpenDocument (.ods) spreadsheet",
    b"doc.kml": "a KMZ file",
}
_XML_ROOTS = {
    "gpx": "a GPX file",
    "railml": "a railML file",
    "osm": "OpenStreetMap (OSM) data",
    "net": "a SUMO network",
    "kml": "a KML file",
    "landxml": "a LandXML file",
    "html": "a web page",
}
_XML_ROOT = re.compile(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<![^-][^>]*>)*+<(?:[\w.-]+:)?([\w.-]+)[\s/>]")
_JSON_MARKS = {
    r'"type"\s*:\s*"(FeatureCollection|Feature|(Multi)?LineString|GeometryCollection)"': "a GeoJSON file",
    r'"osm3s"\s*:': "OpenStreetMap (OSM) data",
}


def identify(data: bytes) -> str | None:
    """The format, as a phrase such as 'a GPX file'."""
    if data.startswith(b"PK\x03\x04"):
        return next((name for member, name in _ZIP_MEMBERS.items() if member in data), "a ZIP archive")
    for signature, name in _SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            return name
    if not _ascii(data[:_HEAD]).startswith(("<", "{")):
        return None
    text = _ascii(data)
    if text.startswith("{"):
        return next((name for mark, name in _JSON_MARKS.items() if re.search(mark, text)), None)
    root = _XML_ROOT.match(text)
    return _XML_ROOTS.get(root[1].casefold() if root else "", "XML" if text.startswith("<?xml") else None)


def _ascii(data: bytes) -> str:
    """The marks of these formats are ASCII, which this keeps whatever the encoding."""
    return data.replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()
