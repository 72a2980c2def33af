"""The other sheets of a workbook that is an inventory: further links, and the devices' roles."""

from collections.abc import Iterator

from connector.inputs.inventory.listings import Device
from connector.inputs.inventory.nodes import device_of
from connector.inputs.text import Document, ReadOptions, find_table, heading_key
from connector.inputs.text.vocabulary import DEVICE_COLUMNS, LINK_COLUMNS, SPAN_COLUMNS, TIME_COLUMNS

_COLUMNS = {"device": (*DEVICE_COLUMNS["device"], "?name"), "port": DEVICE_COLUMNS["port"]}
_COLUMNS |= {"b": LINK_COLUMNS["b"], **SPAN_COLUMNS, **TIME_COLUMNS}


def further_sheets(workbook: Document, options: ReadOptions) -> list[Document]:
    """Those to read too. Unasked, none is: it may be of another time, and so add paths that are not there."""
    others = [sheet for sheet in workbook.link_sheets if sheet.name != workbook.name]
    if options.sheets:
        return others
    for sheet in others:
        remark = "this sheet lists links too, and is not read; name each sheet to read with --sheet NAME"
        sheet.doubt(None, "missing_pages", sheet.name, remark, "missing")
    return []


def listed_devices(workbook: Document) -> Iterator[Device]:
    """From each sheet that has a row for each device, and no links, ports or times."""
    for sheet in workbook.sheets:
        table = (
            find_table(sheet, _COLUMNS, [{"device"}, {"device", "b"}])
            if sheet.name != workbook.name
            else None
        )
        if table and table.fields.keys() == {"device"}:
            keys = list(map(heading_key, table.headings))
            for _, cells in table.rows(on_error=lambda *_: None):
                attributes = {
                    key: cell.strip() for key, cell in zip(keys, cells, strict=False) if cell.strip()
                }
                yield device_of(cells[table.fields["device"]].strip(), attributes)
