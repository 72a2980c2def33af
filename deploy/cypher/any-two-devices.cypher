// Would these two devices survive one failure, or two?
// This reads the groups, so the pair need not be watched. An unknown name gives no row.
:param {network: "default", a: "ams", b: "fra"};
MATCH (a:Device {network: $network, name: $a}), (b:Device {network: $network, name: $b})
RETURN a.component = b.component AS connected,
       a.two_edge_group = b.two_edge_group AS two_edge_connected,
       a.three_edge_group = b.three_edge_group AS three_edge_connected,
       a = b OR any(group IN a.biconnected_groups WHERE group IN b.biconnected_groups) AS biconnected,
       a = b OR any(group IN a.triconnected_groups WHERE group IN b.triconnected_groups) AS triconnected;
