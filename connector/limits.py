"""The stated limits on input, each well above real use."""

MAX_RECORD_BYTES = 16 * 1024 * 1024

# For one file. A flag raises each of these.
MAX_ROWS = 20_000_000
MAX_LINE_BYTES = 16 * 1024 * 1024
MAX_DOCUMENT_BYTES = 256 * 1024 * 1024  # JSON or XML on one line, or a workbook
MAX_UNPACKED_BYTES = 2 * 1024 * 1024 * 1024

# Neo4j cannot index a key past about 8 kB. A character takes up to four bytes, and the
# longest key is a network's name with a link id made of two devices and two ports.
MAX_NAME_LENGTH = 255
MAX_LINK_ID_LENGTH = 4 * MAX_NAME_LENGTH + 20
MAX_NOTE_LENGTH = 2_000

# Levels of arrays and objects in one JSON record. This is where pydantic's parser stops.
MAX_NESTING = 200
