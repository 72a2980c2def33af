// Which links are most often to blame?
// Counts the intervals in which a verdict hung on one link. Of several such links in a row, one is named.
:param {network: "default"};
MATCH (a:Device {network: $network})-[spell:CONNECTIVITY|CONNECTIVITY_HISTORY {edge_connectivity: 1}]->(b)
RETURN spell.cut_links[0] AS link, count(*) AS spells, count(DISTINCT [a, b]) AS pairs
ORDER BY spells DESC, link
LIMIT 20;
