// Which devices and links are single points of failure now?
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
