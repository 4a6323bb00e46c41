hold-refusal = This is paused while our team checks the records. Nothing was charged or changed. Try again later.
order-holder-dead = The policyholder has died, so nothing is taken from their wallet.
error-disk-full = The server’s disk is full, so nothing can be saved. Try again once space has been freed.
online-link-refused = Online payment cannot take this now, and nothing was charged. Pay in another way, or ask us.
banner-test-mode = Test mode: payments by card or online are not real, and will not count.
test-no-money-moved = Test: no money moved
