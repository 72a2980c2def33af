// How recent is the graph, and is it whole?
// `whole` is false while a commit too large for one transaction is landing; ask again when it is true.
:param {network: "default"};
MATCH (network:OffconnNetwork {name: $network})
MATCH (checkpoint:OffconnCheckpoint {scope: network.scope})
CALL () {
  MATCH (window:Window {network: $network}) WHERE window.end IS NOT NULL
  RETURN max(window.end) AS last_window_end
}
RETURN last_window_end, NOT checkpoint.pending AS whole;
