// What was the verdict on this pair at 03:12 last Tuesday?
// Give `b` as null for the core. No row means that the pair was not watched then, or that its history expired.
:param {network: "default", a: "ams", b: "fra", at: "2026-03-03T03:12:00Z"};
MATCH (:Device {network: $network, name: $a})-[verdict:CONNECTIVITY|CONNECTIVITY_HISTORY]-(b)
WHERE (b.name = $b OR $b IS NULL AND b:Core)
  AND verdict.since <= datetime($at) AND (verdict.until IS NULL OR datetime($at) < verdict.until)
RETURN verdict.since AS since, verdict.until AS until,
       verdict.edge_connectivity AS edge_connectivity, verdict.vertex_connectivity AS vertex_connectivity,
       verdict.cut_links AS cut_links, verdict.cut_devices AS cut_devices;
