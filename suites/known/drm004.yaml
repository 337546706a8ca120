# The defects of the slave firmware in Motorola's DRM004 manual. docs/drm004-firmware.md describes them by number.
version: 1
deviations:
  - id: store-system-failure-level
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "SYSTEM FAILURE LEVEL: expected 254 to equal 100"
  - id: store-system-failure-level-only
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "STORE SYSTEM FAILURE LEVEL overwrote MIN LEVEL: expected 100 to equal 1"
  - id: system-failure-level-range
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "SYSTEM FAILURE LEVEL: expected 254 to equal +0"
  - id: system-failure-level-mask-dims
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "ACTUAL LEVEL: expected 254 to equal 128"
  - id: system-failure-level-zero-lit
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "ACTUAL LEVEL: expected +0 to equal 1"
  - id: bus-failure-stored-level
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "set-up: SYSTEM FAILURE LEVEL: expected 254 to equal 102"
  - id: bus-failure-mask
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "set-up: SYSTEM FAILURE LEVEL: expected 254 to equal 255"
  - id: bus-failure-clamped-to-min
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "set-up: SYSTEM FAILURE LEVEL: expected 254 to equal 52"
  - id: reset-system-failure-level
    reason: "Defect 1. Storing SYSTEM FAILURE LEVEL writes MIN LEVEL instead, with no range check."
    seen: "set-up: SYSTEM FAILURE LEVEL: expected 254 to equal 102"
  - id: store-power-on-level
    reason: "Defect 2. Storing POWER ON LEVEL writes MIN LEVEL instead."
    seen: "POWER ON LEVEL: expected 254 to equal 100"
  - id: store-power-on-level-only
    reason: "Defect 2. Storing POWER ON LEVEL writes MIN LEVEL instead."
    seen: "STORE POWER ON LEVEL overwrote MIN LEVEL: expected 100 to equal 1"
  - id: power-on-stored-level
    reason: "Defect 2. Storing POWER ON LEVEL writes MIN LEVEL instead."
    seen: "set-up: POWER ON LEVEL: expected 254 to equal 102"
  - id: power-on-clamped-to-min
    reason: "Defect 2. Storing POWER ON LEVEL writes MIN LEVEL instead."
    seen: "set-up: POWER ON LEVEL: expected 254 to equal 52"
  - id: power-on-level-range
    reason: "Defect 2. Storing POWER ON LEVEL writes MIN LEVEL instead."
    seen: "POWER ON LEVEL: expected 254 to equal 1"
  - id: reset-power-on-level
    reason: "Defect 2. Storing POWER ON LEVEL writes MIN LEVEL instead."
    seen: "set-up: POWER ON LEVEL: expected 254 to equal 102"
  - id: max-below-min
    reason: "Defect 3. A MAX LEVEL that is out of range is ignored, not clamped."
    seen: "MAX LEVEL: expected 254 to equal 102"
  - id: max-mask
    reason: "Defect 3. A MAX LEVEL that is out of range is ignored, not clamped."
    seen: "MAX LEVEL: expected 203 to equal 254"
  - id: min-below-physical
    reason: "Defect 4. A MIN LEVEL that is out of range is ignored, not clamped."
    seen: "MIN LEVEL: expected 102 to equal 1"
  - id: min-above-max
    reason: "Defect 4. A MIN LEVEL that is out of range is ignored, not clamped."
    seen: "MIN LEVEL: expected 1 to equal 153"
  - id: max-moves-level
    reason: "Defect 5. A new limit does not move the level, and UP from above MAX LEVEL then fades for minutes."
    seen: "ACTUAL LEVEL: expected 254 to equal 203"
  - id: min-moves-level
    reason: "Defect 5. A new limit does not move the level, and UP from above MAX LEVEL then fades for minutes."
    seen: "ACTUAL LEVEL: expected 26 to equal 102"
  - id: up-after-lower-max
    reason: "Defect 5. A new limit does not move the level, and UP from above MAX LEVEL then fades for minutes."
    seen: "still fading after a second: expected true to equal false"
  - id: address-top-bit
    reason: "Defect 8. A malformed short address is accepted."
    seen: "still answers at its address: expected false to equal true"
  - id: address-even
    reason: "Defect 8. A malformed short address is accepted."
    seen: "still answers at its address: expected false to equal true"
  - id: reset-state-after-reset
    reason: "Defect 9. The reset state is taken to mean the first 600 ms after power-on."
    seen: "reset state after RESET: expected false to equal true"
  - id: reset-state-status
    reason: "Defect 9. The reset state is taken to mean the first 600 ms after power-on."
    seen: "status bit 5 after RESET: expected false to equal true"
  - id: reset-state-returns
    reason: "Defect 9. The reset state is taken to mean the first 600 ms after power-on."
    seen: "reset state after leaving the group again: expected false to equal true"
  - id: reset-state-power-on
    reason: "Defect 9. The reset state is taken to mean the first 600 ms after power-on."
    seen: "reset state just after power-on: expected true to equal false"
  - id: power-failure-reset
    reason: "Defect 10. RESET leaves the power failure flag set."
    seen: "power failure after RESET: expected true to equal false"
  - id: initialise-unaddressed
    reason: "Defect 11. INITIALISE FF is read as short address 63."
    seen: "initialised: expected false to equal true"
  - id: initialise-ff-addressed
    reason: "Defect 11. INITIALISE FF is read as short address 63."
    seen: "initialised: expected true to equal false"
  - id: withdraw-unselected
    reason: "Defect 12. WITHDRAW does not check the search address."
    seen: "answers COMPARE at its random address: expected false to equal true"
  - id: withdraw-higher-search
    reason: "Defect 13. Withdrawn gear still answers COMPARE for a higher search address."
    seen: "answers COMPARE at FFFFFF: expected true to equal false"
  - id: withdraw-survives-initialise
    reason: "Defect 14. INITIALISE undoes WITHDRAW."
    seen: "answers COMPARE: expected true to equal false"
  - id: compare-high-byte
    reason: "Defect 15. COMPARE loses the high byte where the compiler's int has 16 bits."
    seen: "answers COMPARE with the high byte one lower: expected true to equal false"
  - id: query-short-address
    reason: "Defect 16. QUERY SHORT ADDRESS answers the bare address, not 0AAAAAA1."
    seen: "QUERY SHORT ADDRESS: expected * to equal *"
  - id: program-malformed
    reason: "Defect 17. PROGRAM SHORT ADDRESS checks the DTR, not its own data."
    seen: "still answers at its address: expected false to equal true"
  - id: verify-ff
    reason: "Defect 18. VERIFY SHORT ADDRESS FF matches address 63."
    seen: "verifies FF: expected true to equal false"
  - id: physical-no-compare
    reason: "Defect 19. COMPARE stays on in physical selection."
    seen: "answers COMPARE: expected true to equal false"
  - id: answer-delay-status
    reason: "Defect 20. QUERY STATUS and QUERY LAMP FAILURE drive the lamp to full for 80-100 ms before they answer."
    seen: the delay of QUERY STATUS is above its limit
    bounds: { max: 150 }
  - id: answer-delay-lamp-failure
    reason: "Defect 20. QUERY STATUS and QUERY LAMP FAILURE drive the lamp to full for 80-100 ms before they answer."
    seen: the delay of QUERY LAMP FAILURE is above its limit
    bounds: { max: 150 }
  - id: light-steady-in-queries
    reason: "Defect 20. QUERY STATUS and QUERY LAMP FAILURE drive the lamp to full for 80-100 ms before they answer."
    seen: the brightest light is above its limit
  - id: status-limit-error
    reason: "Defect 21. That lamp test clears the limit error."
    seen: "status bit 3: expected false to equal true"
  - id: limit-error-survives-status
    reason: "Defect 21. That lamp test clears the limit error."
    seen: "limit error after QUERY STATUS: expected false to equal true"
  - id: fade-with-status
    reason: "Defect 22. A fade that ends during the lamp test is left short."
    seen: the level after the fade is above its limit
    bounds: { max: 40 }
  - id: fade-low-with-status
    reason: "Defect 38. A fade at low light undoes the lamp test, which then reports a lamp failure."
    seen: "the lamp failure bit: expected true to equal false"
  - id: power-on-with-status
    reason: "Defect 23. A lamp test that spans the power-on moment leaves the lamp off."
    seen: "ACTUAL LEVEL: expected +0 to equal 254"
  - id: frame-after-status
    reason: "Defect 24. A frame that arrives during the lamp test has its data run as a scene or group command."
    seen: "groups: expected [ +0 ] to deeply equal []"
  - id: fade-mask-stops
    reason: "Defect 25. A direct level of MASK does not stop a fade."
    seen: steps taken after MASK is above its limit
    bounds: { max: 100 }
  - id: fade-limit-error-at-once
    reason: "Defect 26. A fade's target is not clamped first."
    seen: "limit error: expected false to equal true"
  - id: fade-clamped-target
    reason: "Defect 26. A fade's target is not clamped first."
    seen: the level part of the way through the fade is above its limit
    bounds: { max: 120 }
  - id: fade-from-off
    reason: "Defect 27. A fade from off counts from 0, not from MIN LEVEL."
    seen: the level part of the way through the fade is below its limit
    bounds: { min: 95 }
  - id: fade-from-off-no-error
    reason: "Defect 27. A fade from off counts from 0, not from MIN LEVEL."
    seen: "limit error: expected true to equal false"
  - id: up-near-limit
    reason: "Defect 28. A fast UP near a limit divides by zero, and fades for 22 minutes."
    seen: "still fading after a second: expected true to equal false"
  - id: fade-rate-held-slow
    reason: "Defect 29. Repeated UP makes no progress at fade rates 13 to 15."
    seen: fade rate 13 is below its limit
    bounds: { min: 0.25 }
  - id: lamp-failure-level
    reason: "Defect 30. A lamp failure affects neither QUERY ACTUAL LEVEL nor QUERY LAMP POWER ON."
    seen: "ACTUAL LEVEL: expected 254 to equal 255"
  - id: lamp-failure-power-on
    reason: "Defect 30. A lamp failure affects neither QUERY ACTUAL LEVEL nor QUERY LAMP POWER ON."
    seen: "lamp power on: expected true to equal false"
  - id: reserved-even-address
    reason: "Defect 31. Reserved even address bytes act as a broadcast level."
    seen: "ACTUAL LEVEL: expected 102 to equal 153"
  - id: reserved-odd-address
    reason: "Defect 32. Reserved odd address bytes act as broadcast commands."
    seen: "ACTUAL LEVEL: expected +0 to equal 153"
  - id: twice-within-100
    reason: "Defect 33. The send-twice window is 80-100 ms, by the phase of a timer."
    seen: pairs ignored, of 10 is above its limit
  - id: randomise-24-bits
    reason: "Defect 35. RANDOMISE reads one 8-bit timer three times, so it has about 256 results."
    seen: the least spread of a byte, or of the gap between two is below its limit
  - id: sent-earliest-answer
    reason: "Defect 34. Answers start up to 0.1 ms before the 7 Te that must follow the stop bits."
    seen: the earliest answer after a 0 is below its limit
    bounds: { min: 4400 }
  - id: violation-drops-rest
    reason: "Defect 37. After a code violation the receiver takes the next falling edge for a start bit, with no stop condition."
    seen: "SET DTR *, with no stop condition after a violation: expected 'obeyed' to equal 'ignored'"
