"""Writing trace.parquet in flat memory."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

# Written at once: enough that the Parquet footer, which is held until the end, stays small.
GROUP_ROWS = 32768


class TraceFile:
    """It can be read only after `close`."""

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        self._group: list[pa.RecordBatch] = []
        self._file = path.open("wb")
        # Without the Arrow schema, readers see text columns as plain strings.
        self._writer = pq.ParquetWriter(
            self._file,
            schema,
            compression="zstd",
            use_dictionary=[field.name for field in schema if pa.types.is_dictionary(field.type)],
            store_schema=False,
            write_page_checksum=True,
        )

    def add(self, batch: pa.RecordBatch) -> None:
        self._group.append(batch)
        if sum(map(len, self._group)) >= GROUP_ROWS:
            self._write_group()

    def close(self) -> None:
        if self._group:
            self._write_group()
        self._writer.close()
        self._file.close()

    def _write_group(self) -> None:
        group, self._group = self._group, []
        self._writer.write_table(pa.Table.from_batches(group).unify_dictionaries())
