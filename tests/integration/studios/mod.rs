mod building;
mod carrier_settlement;
mod lockouts;
mod reports;
mod studio_only;
mod true_figures;
