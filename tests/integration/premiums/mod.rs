pub mod accounts;
mod faults;
mod orders;
mod razorpay_sdk;
mod totals;
