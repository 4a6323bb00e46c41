this-is-paused-while-our-team = This is paused while our team checks the records. Nothing was charged or changed. Try again later.
the-holder-has-died-so-their-wallet = The policyholder has died, so nothing is taken from their wallet.
