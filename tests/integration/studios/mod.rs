mod carrier_settlement;
mod lockouts;
mod reports;
