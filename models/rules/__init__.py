"""A record for each rule, from which validation, rescaling, tick, horizon and fingerprint are derived."""
