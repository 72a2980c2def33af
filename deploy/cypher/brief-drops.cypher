// Which losses of redundancy were too brief for polling to catch?
// Lists the ended intervals in which one failure would have cut a pair apart, or had, shortest first.
:param {network: "default", seconds: 60};
MATCH (a:Device {network: $network})-[spell:CONNECTIVITY_HISTORY {biconnected: false}]->(b)
WITH a, b, spell, duration.inSeconds(spell.since, spell.until).milliseconds / 1000.0 AS seconds
WHERE seconds < $seconds
RETURN a.name AS a, coalesce(b.name, '(core)') AS b, spell.since AS since, seconds,
       spell.vertex_connectivity AS vertex_connectivity
ORDER BY seconds, since, a, b
LIMIT 100;
