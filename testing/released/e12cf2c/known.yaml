version: 1
deviations:
  - id: known-chai
    reason: Chai's words
    seen: expected 200 to equal 100
  - id: known-chai-with-a-label
    reason: Chai's words, with a label
    seen: "level: expected 200 to equal 100"
  - id: known-message
    reason: The whole message
    seen: After LEVEL 200, the gear answered 200 to QUERY ACTUAL LEVEL. The rule wants 100.
  - id: known-message-after-a-store
    reason: The whole message
    seen: "After STORE MAX LEVEL with 200 in the DTR, the gear answered 200 to QUERY MAX LEVEL. The rule wants 100 (check: the cap)."
  - id: known-message-of-a-no
    reason: The whole message
    seen: The gear did not answer QUERY LAMP FAILURE. The rule wants YES.
  - id: known-message-of-a-list
    reason: The whole message
    seen: The test found "groups" to be none. The rule wants 1, 2.
  - id: known-message-of-a-range
    reason: The whole message
    seen: Expected 254 to be within 1..100.
  - id: known-stars
    reason: Stars
    seen: "*: expected * to equal 1*"
  - id: known-stars-that-miss
    reason: Stars that do not match
    seen: "*: expected * to equal 2*"
  - id: known-list
    reason: A list, with a star in a message
    seen: [ expected 0 to equal 100, "After LEVEL 200, the gear answered * The rule wants 100." ]
  - id: known-set-up
    reason: Blocked
    seen: "set-up: level: expected 200 to equal 100"
  - id: known-set-up-by-message
    reason: Blocked, by the whole message
    seen: In the set-up, after LEVEL 200, the gear answered 200 to QUERY ACTUAL LEVEL. The rule wants 100.
  - id: known-over-max
    reason: Outside its bounds
    seen: time is above its limit
    bounds: { min: 1, max: 2.5 }
  - id: known-under-min
    reason: Outside its bounds
    seen: time is below its limit
    bounds: { min: 1.5 }
  - id: known-now-passes
    reason: Mended since
    seen: "*"
  - id: known-under-max
    reason: "Does not hold: under max"
    seen: time is above its limit
    bounds:
      max: 2.5
  - id: known-over-min
    reason: "Does not hold: over min"
    seen: time is below its limit
    bounds:
      min: 1.5
