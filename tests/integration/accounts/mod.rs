mod agents;
mod family;
mod identity_provider;
mod signing_in;
