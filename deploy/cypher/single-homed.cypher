// Who is single-homed, and on what?
// Needs `--core`. Losing the named link, or the named device, would cut the device off from the core.
:param {network: "default"};
MATCH (device:Device)-[now:CONNECTIVITY {vertex_connectivity: 1}]->(:Core {network: $network})
RETURN device.name AS device, now.since AS since, now.cut_devices AS on_devices,
       CASE WHEN now.edge_connectivity = 1 THEN now.cut_links ELSE [] END AS on_links
ORDER BY device;
