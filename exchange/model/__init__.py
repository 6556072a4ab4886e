"""The records that the exchange takes and gives: orders, commands, events and drop copies."""
