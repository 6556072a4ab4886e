"""Corporate actions: paying holders, and carrying open trades across the record date."""
