"""One small story in every layout: a link fails at 10:00 and is back at 10:05."""

import json

from connector.times import SECOND

DOWN, UP = 1_773_482_400, 1_773_482_700
_EVENTS = [
    {
        "ts": "2026-03-14T10:00:00Z",
        "type": "link_down",
        "a": "ams",
        "a_port": "e1",
        "b": "12",
        "b_port": "e2",
    },
    {"ts": "2026-03-14T10:05:00Z", "type": "link_up", "a": "ams", "a_port": "e1", "b": "12", "b_port": "e2"},
]
_ENDS = {"Source": "ams", "Source Port": "e1", "Target": 12, "Target Port": "e2"}

STORIES = {
    "events.jsonl": "".join(json.dumps(event) + "\n" for event in _EVENTS),
    "events.json": json.dumps(_EVENTS, indent=2),
    "one-line.json": json.dumps(_EVENTS),
    "arrays.jsonl": "".join(json.dumps([event]) + "\n" for event in _EVENTS),
    "objects.json": "".join(json.dumps(event, indent=1) for event in _EVENTS),
    "unordered.jsonl": "".join(json.dumps(event) + "\n\n" for event in reversed(_EVENTS)),
    "capitals.json": json.dumps(
        [
            {key.upper(): value.upper() if key == "type" else value for key, value in event.items()}
            for event in _EVENTS
        ]
    ),
    "everyday.json": json.dumps(
        [{"time": "14 Mar 2026 10:00", "state": "Down", **_ENDS}, {"time": UP, "state": True, **_ENDS}]
    ),
    "outages.json": json.dumps([{"start": DOWN, "end": UP, **_ENDS}]),
    "events.csv": f"ts,type,a,a_port,b,b_port\n{DOWN},link_down,ams,e1,12,e2\n{UP},link_up,ams,e1,12,e2\n",
    "everyday.csv": "Time,Source,Source Port,Target,Target Port,Type,State\n"
    "2026-03-14 10:00:00,ams,e1,12,e2,fibre,DOWN\n2026-03-14 10:05:00,ams,e1,12,e2,fibre,Up\n",
    "two-columns.csv": "Date;Time;Device;Interface;Neighbor;Neighbor Port;Event\n"
    "14.03.2026;10:00;ams;e1;12;e2;LinkDown\n14.03.2026;10:05;ams;e1;12;e2;up\n",
    "outages.csv": "a,a_port,b,b_port,start,end\nams,e1,12,e2,2026-03-14 10:00:00,2026-03-14 10:05:00\n",
    "day-and-clocks.csv": "date,start,end,a,a_port,b,b_port\n2026-03-14,10:00,10:05,ams,e1,12,e2\n",
}


def brief(log):
    """Each event as `seconds type names`."""
    names = ("a", "a_port", "b", "b_port", "link", "device", "port", "id")
    return [
        " ".join(
            [str(event.ts // SECOND), event.type, *filter(None, (getattr(event, name) for name in names))]
        )
        for event in log.events
    ]
