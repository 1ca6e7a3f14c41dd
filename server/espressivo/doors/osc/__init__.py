"""The OSC door. docs/osc.md is the contract.

A datagram goes from `server` (the socket) through `wire` (bytes) and `protocol` (meaning) to
`pending` (who asked what). `assembly` gathers the messages of a `request`, and `workers` work out
the `answers`, one of which is `saving` the take as a file.
`install` puts the door's main client, the Live device, in the User Library that `library` finds.
"""
