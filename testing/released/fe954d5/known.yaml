version: 1
deviations:
  - id: is-known
    reason: "Does not hold: is known"
    seen: time is above its limit
