// Which watched pairs would not survive one failure now, and why?
// At 0 the pair is apart already. Where `cut_devices` is empty at 1, the link between the two is the cause.
:param {network: "default"};
MATCH (a:Device {network: $network})-[now:CONNECTIVITY {biconnected: false}]->(b:Device)
RETURN a.name AS a, b.name AS b, now.since AS since,
       now.edge_connectivity AS edge_connectivity, now.vertex_connectivity AS vertex_connectivity,
       now.cut_links AS cut_links, now.cut_devices AS cut_devices
ORDER BY vertex_connectivity, since, a, b;
