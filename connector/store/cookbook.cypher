// safe-now: Is it safe now?
// Safe is surviving any one failure and any one shared risk. Give `b` as null for the core. A graph that is
// more than `seconds` old, or that has stopped hearing from its network, gives no verdict. `yes, as read` has
// doubts or past gaps behind it.
:param {network: "default", a: "ams", b: "fra", seconds: 120};
OPTIONAL MATCH (status:NetworkStatus {network: $network})
OPTIONAL MATCH (a:Device {network: $network, name: $a})-[now:CONNECTIVITY]-(b)
WHERE b.name = $b OR $b IS NULL AND b:Core
WITH status, a, b, now, datetime() - duration({seconds: $seconds}) AS lately
RETURN CASE
         WHEN NOT coalesce(status.checked_at > lately, false) THEN 'unknown: the connector is not running'
         WHEN status.stale THEN 'unknown: the verdicts are stale'
         WHEN NOT coalesce(status.as_of > lately, false) THEN 'unknown: the connector is behind'
         WHEN EXISTS { (gap:Gap {network: $network}) WHERE gap.until IS NULL } THEN 'unknown: events are missing'
         WHEN EXISTS {
           (network:OffconnNetwork {name: $network}), (checkpoint:OffconnCheckpoint {pending: true})
           WHERE checkpoint.scope = network.scope } THEN 'unknown: a commit is landing'
         WHEN now IS NULL THEN 'unknown: the pair is not watched'
         WHEN NOT now.biconnected THEN 'no'
         WHEN EXISTS { (a)-[risk:SHARED_RISK]-(b) WHERE risk.until IS NULL } THEN 'no: a shared risk'
         WHEN EXISTS { (:Doubt {network: $network}) } OR EXISTS { (:Gap {network: $network}) }
           THEN 'yes, as read: see blind-spots'
         ELSE 'yes'
       END AS safe,
       status.as_of AS as_of, COUNT { (:Doubt {network: $network}) } AS doubts;

// single-points-of-failure: Which devices and links are single points of failure now?
// `cuts_off` counts the devices that would lose the core or, without a core, the bulk of their network.
:param {network: "default"};
CALL () {
  MATCH (device:Device {network: $network, is_cut_vertex: true})
  RETURN 'device' AS kind, device.name AS name, device.cuts_off AS cuts_off
  UNION ALL
  MATCH ()-[link:LINK {network: $network, is_bridge: true}]->()
  RETURN 'link' AS kind, link.id AS name, link.cuts_off AS cuts_off
}
RETURN kind, name, cuts_off
ORDER BY cuts_off DESC, kind, name;

// any-two-devices: Would these two devices survive one failure, or two?
// This reads the groups, so the pair need not be watched. An unknown name gives no row. The answers are null
// for a device that does not forward, which groups cannot describe. They are outdated unless `fresh` is true.
:param {network: "default", a: "ams", b: "fra"};
MATCH (a:Device {network: $network, name: $a}), (b:Device {network: $network, name: $b})
OPTIONAL MATCH (status:NetworkStatus {network: $network})
WITH a, CASE WHEN a = b OR a.transit AND b.transit THEN b END AS b, status, datetime() - duration('PT2M') AS lately
RETURN a.component = b.component AS connected,
       a.two_edge_group = b.two_edge_group AS two_edge_connected,
       a.three_edge_group = b.three_edge_group AS three_edge_connected,
       a = b OR any(group IN b.biconnected_groups WHERE group IN a.biconnected_groups) AS biconnected,
       a = b OR any(group IN b.triconnected_groups WHERE group IN a.triconnected_groups) AS triconnected,
       coalesce(NOT status.stale AND status.checked_at > lately AND status.as_of > lately, false) AS fresh;

// single-homed: Who is single-homed, and on what?
// Needs `--core`. Losing the named link, or the named device, would cut the device off from the core.
:param {network: "default"};
MATCH (device:Device)-[now:CONNECTIVITY {vertex_connectivity: 1}]->(:Core {network: $network})
RETURN device.name AS device, now.since AS since, now.cut_devices AS on_devices,
       CASE WHEN now.edge_connectivity = 1 THEN now.cut_links ELSE [] END AS on_links
ORDER BY device;

// weak-pairs: Which watched pairs would not survive one failure now, and why?
// At 0 the pair is apart already. Where `cut_devices` is empty at 1, the link between the two is the cause.
:param {network: "default"};
MATCH (a:Device {network: $network})-[now:CONNECTIVITY {biconnected: false}]->(b:Device)
RETURN a.name AS a, b.name AS b, now.since AS since,
       now.edge_connectivity AS edge_connectivity, now.vertex_connectivity AS vertex_connectivity,
       now.cut_links AS cut_links, now.cut_devices AS cut_devices
ORDER BY vertex_connectivity, since, a, b;

// verdict-at: What was the verdict on this pair at 03:12 last Tuesday?
// Give `b` as null for the core. No row means that the pair was not watched then, or that its history expired.
:param {network: "default", a: "ams", b: "fra", at: "2026-03-03T03:12:00Z"};
MATCH (:Device {network: $network, name: $a})-[verdict:CONNECTIVITY|CONNECTIVITY_HISTORY]-(b)
WHERE (b.name = $b OR $b IS NULL AND b:Core)
  AND verdict.since <= datetime($at) AND (verdict.until IS NULL OR datetime($at) < verdict.until)
RETURN verdict.since AS since, verdict.until AS until,
       verdict.edge_connectivity AS edge_connectivity, verdict.vertex_connectivity AS vertex_connectivity,
       verdict.cut_links AS cut_links, verdict.cut_devices AS cut_devices;

// time-exposed: Who was exposed last month, and for how long?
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

// links-to-blame: Which links are most often to blame?
// Counts the intervals in which a verdict hung on one link. Of several such links in a row, one is named.
:param {network: "default"};
MATCH (a:Device {network: $network})-[spell:CONNECTIVITY|CONNECTIVITY_HISTORY {edge_connectivity: 1}]->(b)
RETURN spell.cut_links[0] AS link, count(*) AS spells, count(DISTINCT [a, b]) AS pairs
ORDER BY spells DESC, link
LIMIT 20;

// brief-drops: Which losses of redundancy were too brief for polling to catch?
// Lists the ended intervals in which one failure would have cut a pair apart, or had, shortest first.
:param {network: "default", seconds: 60};
MATCH (a:Device {network: $network})-[spell:CONNECTIVITY_HISTORY {biconnected: false}]->(b)
WITH a, b, spell, duration.inSeconds(spell.since, spell.until).milliseconds / 1000.0 AS seconds
WHERE seconds < $seconds
RETURN a.name AS a, coalesce(b.name, '(core)') AS b, spell.since AS since, seconds,
       spell.vertex_connectivity AS vertex_connectivity
ORDER BY seconds, since, a, b
LIMIT 100;

// one-link: What would taking this link down do now?
// This weighs link failures alone; `offconn plan` also finds who would be left hanging on one device.
:param {network: "default", link: "ams--fra"};
MATCH ()-[link:LINK {network: $network, id: $link}]->()
RETURN CASE
         WHEN NOT link.up THEN 'it is unusable already'
         WHEN link.is_bridge THEN 'it splits the network'
         WHEN link.in_two_edge_cut THEN 'it leaves its ends hanging on one link'
         ELSE 'its ends keep two paths that share no link'
       END AS effect,
       link.cuts_off AS cuts_off;

// query-answer: What was the answer to my `query` event?
:param {network: "default", id: "change-1042"};
MATCH (a)-[answer:CONNECTIVITY_QUERY {network: $network, id: $id}]->(b)
RETURN a.name AS a, b.name AS b, answer.at AS at,
       answer.edge_connectivity AS edge_connectivity, answer.vertex_connectivity AS vertex_connectivity,
       answer.cut_links AS cut_links, answer.cut_devices AS cut_devices
ORDER BY at;

// shared-risks: Which shared risks have parted a pair, and which would now?
// Needs groups. All of the pair's paths ran through the group, whatever its two numbers were.
:param {network: "default", since: "2026-03-01T00:00:00Z"};
MATCH (a:Device {network: $network})-[risk:SHARED_RISK]->(b)
WHERE risk.until IS NULL OR risk.until > datetime($since)
RETURN risk.group AS group, a.name AS a, coalesce(b.name, '(core)') AS b,
       risk.since AS since, risk.until AS until
ORDER BY until IS NULL DESC, since DESC, group, a, b
LIMIT 100;

// blind-spots: What did offconn have to guess, and when could it not see?
:param {network: "default"};
CALL () {
  MATCH (doubt:Doubt {network: $network})
  RETURN doubt.kind AS kind, doubt.about AS about, doubt.since AS since, null AS until
  UNION ALL
  MATCH (gap:Gap {network: $network})
  RETURN 'gap' AS kind, gap.reason AS about, gap.since AS since, gap.until AS until
}
RETURN kind, about, since, until
ORDER BY since DESC, kind, about;

// revisions: Which parts of the history were repaired lately?
// Whatever you have copied from one of these spans before `at` may have changed.
:param {network: "default"};
MATCH (revision:Revision {network: $network})
RETURN revision.number AS number, revision.since AS since, revision.until AS until, revision.at AS at
ORDER BY number DESC
LIMIT 20;

// freshness: How recent is the graph, and is it whole?
// `whole` is false while a commit too large for one transaction is landing; ask again when it is true.
:param {network: "default"};
MATCH (network:OffconnNetwork {name: $network})
MATCH (checkpoint:OffconnCheckpoint {scope: network.scope})
OPTIONAL MATCH (status:NetworkStatus {network: $network})
CALL () {
  MATCH (window:Window {network: $network}) WHERE window.end IS NOT NULL
  RETURN max(window.end) AS last_window_end
}
RETURN last_window_end, NOT checkpoint.pending AS whole,
       status.as_of AS as_of, status.checked_at AS checked_at, status.stale AS stale;
