"""The statements and schema of what a run stores beside verdicts. These rows name their own networks.

Each node also has the label `OffconnState`, by which the Cypher for a rebuild finds it.
"""

from connector.store import freshness, outbox

STATEMENTS = freshness.STATEMENTS | outbox.STATEMENTS
UNIQUE = freshness.UNIQUE | outbox.UNIQUE
INDEXES = freshness.INDEXES
