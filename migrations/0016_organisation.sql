-- The cooperative or studio that runs this installation. Anyone may read it.
CREATE TABLE organisation (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    name text,
    upi_address text,
    bank_account_name text,
    bank_account_number text,
    bank_ifsc text,
    bank_name text,
    counter_instructions text,
    top_up_instructions text,
    top_up_url text,
    revision integer NOT NULL DEFAULT 1
);
INSERT INTO organisation DEFAULT VALUES;
