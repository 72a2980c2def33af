"""Everything that is read: records and files become events, inventories and schedules."""
