// What was the answer to my `query` event?
:param {network: "default", id: "change-1042"};
MATCH (a)-[answer:CONNECTIVITY_QUERY {network: $network, id: $id}]->(b)
RETURN a.name AS a, b.name AS b, answer.at AS at,
       answer.edge_connectivity AS edge_connectivity, answer.vertex_connectivity AS vertex_connectivity,
       answer.cut_links AS cut_links, answer.cut_devices AS cut_devices
ORDER BY at;
