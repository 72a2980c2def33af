// What would taking this link down do now?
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
