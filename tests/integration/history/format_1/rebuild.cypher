MATCH ()-[r:LINK|CONNECTIVITY|CONNECTIVITY_HISTORY|CONNECTIVITY_QUERY]->()
WHERE r.network IS NOT NULL AND (r.reported_up IS NOT NULL OR r.edge_connectivity IS NOT NULL)
CALL (r) { DELETE r } IN TRANSACTIONS;

MATCH (n)
WHERE n:OffconnCheckpoint OR n:OffconnNetwork OR n:OffconnJournal OR n:OffconnState
   OR n:Window AND n.verdict_changes IS NOT NULL
   OR n:Core AND keys(n) = ['network']
   OR n:Device AND n.cuts_off IS NOT NULL AND n.offconn_network IS NULL
CALL (n) { DELETE n } IN TRANSACTIONS;
