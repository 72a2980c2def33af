// Who was exposed last month, and for how long?
// Exposed is one failure from being cut off. A current verdict is taken to last until `until`.
:param {network: "default", since: "2026-03-01T00:00:00Z", until: "2026-04-01T00:00:00Z"};
WITH datetime($since) AS opens, datetime($until) AS closes
MATCH (a:Device {network: $network})-[spell:CONNECTIVITY|CONNECTIVITY_HISTORY {biconnected: false}]->(b)
WHERE spell.since < closes AND coalesce(spell.until, closes) > opens
WITH a, b, spell, duration.inSeconds(
       CASE WHEN spell.since > opens THEN spell.since ELSE opens END,
       CASE WHEN spell.until < closes THEN spell.until ELSE closes END).milliseconds AS milliseconds
RETURN a.name AS a, coalesce(b.name, '(core)') AS b,
       sum(CASE WHEN spell.connected THEN milliseconds ELSE 0 END) / 1000.0 AS seconds_exposed,
       sum(CASE WHEN spell.connected THEN 0 ELSE milliseconds END) / 1000.0 AS seconds_cut_off
ORDER BY seconds_cut_off DESC, seconds_exposed DESC, a, b;
