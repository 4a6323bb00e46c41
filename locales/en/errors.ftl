this-is-paused-while-our-team = This is paused while our team checks the records. Nothing was charged or changed. Try again later.
the-holder-has-died-so-their-wallet = The policyholder has died, so nothing is taken from their wallet.
the-disk-is-full = The server’s disk is full, so nothing can be saved. Try again once space has been freed.
online-payment-cannot-take-this = Online payment cannot take this now, and nothing was charged. Pay in another way, or ask us.
test-mode-banner = Test mode: payments by card or online are not real, and will not count.
test-no-money-moved = Test: no money moved
