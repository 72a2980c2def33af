"""The statements and schema of what a run stores beside verdicts. These rows name their own networks."""

from connector.store import freshness, outbox

STATEMENTS = freshness.STATEMENTS | outbox.STATEMENTS
UNIQUE = freshness.UNIQUE | outbox.UNIQUE
INDEXES = freshness.INDEXES
