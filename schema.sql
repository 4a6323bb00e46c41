-- Today's schema. scripts/sql writes it from the migrations, whose checksum is 3400418641.
-- As PostgreSQL 15 prints it.

CREATE SCHEMA analytics;

CREATE SCHEMA records;

CREATE SCHEMA stripe;

CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;

COMMENT ON EXTENSION pg_trgm IS 'text similarity measurement and index searching based on trigrams';

CREATE FUNCTION commission_on(amount bigint, rate integer, tax integer) RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((((2 * amount) * rate) + (CASE WHEN (amount < 0) THEN '-1'::integer ELSE 1 END * (10000 + tax))) / (2 * (10000 + tax)));

CREATE FUNCTION compare_renewal_again() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE insurance_policies SET renewal_of = renewal_of WHERE renewal_of = NEW.id AND status NOT IN ('rejected', 'cancelled');
    RETURN NULL;
END $$;

CREATE FUNCTION compare_with_renewed_policy() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    SELECT is_open(p.status), is_open(p.status) AND coalesce(lower(p.external_policy_id) = lower(NEW.external_policy_id), false)
    INTO NEW.follows_open_policy, NEW.shares_number
    FROM insurance_policies p WHERE p.id = NEW.renewal_of;
    RETURN NEW;
END $$;

CREATE TABLE dependants (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    relationship text NOT NULL,
    salutation text NOT NULL,
    first_name text NOT NULL,
    last_name text NOT NULL,
    date_of_birth date NOT NULL,
    gender text NOT NULL,
    active boolean DEFAULT true NOT NULL,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT dependants_check CHECK ((active OR (relationship <> 'self'::text))),
    CONSTRAINT dependants_gender_check CHECK ((gender = ANY (ARRAY['male'::text, 'female'::text, 'other'::text]))),
    CONSTRAINT dependants_relationship_check CHECK ((relationship = ANY (ARRAY['self'::text, 'spouse'::text, 'child'::text, 'mother'::text, 'father'::text, 'mother_in_law'::text, 'father_in_law'::text, 'sibling'::text]))),
    CONSTRAINT dependants_salutation_check CHECK ((salutation = ANY (ARRAY['mr'::text, 'mrs'::text, 'ms'::text, 'master'::text])))
);

CREATE FUNCTION copy_of_person(person dependants, priced_age smallint, mrn_id uuid) RETURNS json
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN json_strip_nulls(json_build_object('id', (person).id, 'priced_age', priced_age, 'mrn_id', mrn_id, 'person', (to_jsonb(person) - '{id,user_id,active,created_at}'::text[])));

CREATE FUNCTION copy_people_again() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE insurance_policies p SET people = people_of(p.id), people_shape = person_shape()
    WHERE p.primary_user_id = NEW.user_id
        AND EXISTS (SELECT FROM policy_members WHERE policy_id = p.id AND dependant_id = NEW.id);
    RETURN NULL;
END $$;

CREATE FUNCTION count_account() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF (coalesce(OLD.in_force, '[]'), OLD.natural_end, coalesce(OLD.is_renewed, false))
        IS DISTINCT FROM (NEW.in_force, NEW.natural_end, NEW.is_renewed)
    THEN
        INSERT INTO account_totals (benefit_id, day, policies, people, ended, renewed)
        SELECT NEW.benefit_id, day, -policies, -people, -ended, -renewed
        FROM cover_figures(OLD.in_force, OLD.natural_end, OLD.is_renewed)
        UNION ALL SELECT NEW.benefit_id, day, policies, people, ended, renewed
        FROM cover_figures(NEW.in_force, NEW.natural_end, NEW.is_renewed);
    END IF;
    IF (OLD.due_amount, OLD.due_since) IS DISTINCT FROM (NEW.due_amount, NEW.due_since) THEN
        IF OLD.due_amount > 0 THEN
            INSERT INTO account_totals (benefit_id, day, debts, due_amount)
            VALUES (OLD.benefit_id, OLD.due_since, -1, -OLD.due_amount);
        END IF;
        IF NEW.due_amount > 0 THEN
            INSERT INTO account_totals (benefit_id, day, debts, due_amount)
            VALUES (NEW.benefit_id, NEW.due_since, 1, NEW.due_amount);
        END IF;
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION count_entries() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO account_totals (benefit_id, day, collected)
    SELECT benefit_id, entered_on, sum(CASE kind WHEN 'refund' THEN -amount ELSE amount END)
    FROM added WHERE moved_money(kind, method) GROUP BY benefit_id, entered_on;
    RETURN NULL;
END $$;

CREATE FUNCTION count_order() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO order_totals (
        created_in, benefit_provider_id, state, orders, amount, refunded)
    SELECT quarter_hour((o).created_at), (o).benefit_provider_id,
        (o).state, sign, sign * (o).amount, sign * (o).refund_amount
    FROM (VALUES (OLD, -1), (NEW, 1)) versions (o, sign)
    WHERE (o).id IS NOT NULL;
    RETURN NULL;
END $$;

CREATE FUNCTION count_policy() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF OLD.status <> 'rejected' THEN
        INSERT INTO policy_totals (sold_in, policies) VALUES (quarter_hour(OLD.created_at), -1);
    END IF;
    IF NEW.status <> 'rejected' THEN
        INSERT INTO policy_totals (sold_in, policies) VALUES (quarter_hour(NEW.created_at), 1);
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION count_postings() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF EXISTS (SELECT FROM added GROUP BY entry_id HAVING sum(amount) <> 0) THEN
        RAISE EXCEPTION 'a journal entry must balance';
    END IF;
    INSERT INTO journal_totals (day, ledger, party_id, amount)
    SELECT day, ledger, party_id, sum(amount) FROM added GROUP BY day, ledger, party_id HAVING sum(amount) <> 0;
    RETURN NULL;
END $$;

CREATE FUNCTION cover_figures(in_force jsonb, natural_end date, is_renewed boolean) RETURNS TABLE(day date, policies integer, people integer, ended integer, renewed integer)
    LANGUAGE sql STABLE PARALLEL SAFE
    BEGIN ATOMIC
 SELECT edge.day,
     edge.sign,
     (edge.sign * span.people),
     0,
     0
    FROM jsonb_to_recordset(cover_figures.in_force) span("from" date, "to" date, people integer),
     LATERAL ( VALUES (span."from",1), ((span."to" + 1),'-1'::integer)) edge(day, sign)
 UNION ALL
  SELECT cover_figures.natural_end AS natural_end,
     0,
     0,
     1,
     (cover_figures.is_renewed)::integer AS is_renewed
   WHERE (cover_figures.natural_end IS NOT NULL);
END;

CREATE TABLE users (
    id uuid NOT NULL,
    role text NOT NULL,
    active boolean DEFAULT true NOT NULL,
    sign_in_email text,
    password_hash text,
    partner_id uuid,
    issuer text,
    external_id text,
    staff_name text,
    phone text,
    email text,
    address text,
    search_text text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    wallet_account_id text,
    location_ids uuid[] DEFAULT '{}'::uuid[],
    searched_relatives uuid[] DEFAULT '{}'::uuid[] NOT NULL,
    agent_id uuid,
    language text,
    shares_wallet boolean DEFAULT false NOT NULL,
    has_second_factor boolean DEFAULT false NOT NULL,
    verified_emails text[] DEFAULT '{}'::text[] NOT NULL,
    is_email_given boolean DEFAULT false NOT NULL,
    privacy_version integer,
    privacy_accepted_at timestamp with time zone,
    erased_at timestamp with time zone,
    retained_from date,
    tenant_first_name text,
    tenant_last_name text,
    CONSTRAINT users_check CHECK (((sign_in_email IS NULL) = (password_hash IS NULL))),
    CONSTRAINT users_check1 CHECK (((num_nonnulls(partner_id, issuer) = 0) OR (role = 'member'::text)))
);

CREATE FUNCTION data_for(key_role text, data jsonb, member uuid) RETURNS jsonb
    LANGUAGE sql STABLE
    RETURN CASE key_role WHEN 'partner'::text THEN (data || jsonb_build_object('external_id', (SELECT users.external_id FROM users WHERE (users.id = data_for.member)))) ELSE data END;

CREATE TABLE installation (
    only_row boolean DEFAULT true NOT NULL,
    is_demo boolean NOT NULL,
    idempotency_salt bytea NOT NULL,
    sandbox_url text,
    people_shape integer,
    accounts_built_through uuid,
    search_built_through uuid,
    stripe_portal_configuration text,
    clock_seen_at timestamp with time zone,
    database_identity text,
    backed_up_at timestamp with time zone,
    backup_failure text,
    backs_up_itself boolean DEFAULT false NOT NULL,
    has_backups_elsewhere boolean DEFAULT false NOT NULL,
    link_refusal text,
    link_refused_at timestamp with time zone,
    CONSTRAINT installation_only_row_check CHECK (only_row)
);

CREATE FUNCTION database_identity() RETURNS text
    LANGUAGE sql STABLE
    RETURN concat_ws(':'::text, (SELECT pg_control_system.system_identifier FROM pg_control_system() pg_control_system(pg_control_version, catalog_version_no, system_identifier, pg_control_last_modified)), (SELECT pg_database.oid FROM pg_database WHERE (pg_database.datname = current_database())), ('installation'::regclass)::oid);

CREATE FUNCTION written_receipt_number(number bigint) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ('R-'::text || lpad((number)::text, GREATEST(6, length((number)::text)), '0'::text));

CREATE TABLE insurance_policies (
    id uuid NOT NULL,
    primary_user_id uuid NOT NULL,
    benefit_id uuid NOT NULL,
    benefit_version integer NOT NULL,
    provider_id uuid NOT NULL,
    plan_code text NOT NULL,
    status text NOT NULL,
    premium_amounts json NOT NULL,
    nominee_details json,
    external_policy_id text,
    start_date date,
    end_date date,
    activated_at timestamp with time zone,
    revision integer DEFAULT 1 NOT NULL,
    created_at timestamp with time zone NOT NULL,
    last_modified_at timestamp with time zone NOT NULL,
    renewal_of uuid,
    follows_open_policy boolean DEFAULT false NOT NULL,
    shares_number boolean DEFAULT false NOT NULL,
    status_since date,
    status_changes_on date,
    annual_amount_due bigint,
    people json,
    people_shape integer,
    CONSTRAINT insurance_policies_annual_amount_due_check CHECK ((annual_amount_due > 0)),
    CONSTRAINT insurance_policies_check CHECK ((start_date <= end_date)),
    CONSTRAINT insurance_policies_status_check CHECK ((status = ANY (ARRAY['pending'::text, 'active'::text, 'requires_customer_renewal_in_grace'::text, 'requires_policy_reissuance'::text, 'requires_customer_renewal'::text, 'expired'::text, 'rejected'::text, 'cancelled'::text]))),
    CONSTRAINT issued_with_number_and_dates CHECK (((status = ANY (ARRAY['pending'::text, 'rejected'::text, 'cancelled'::text])) OR ((external_policy_id IS NOT NULL) AND (start_date IS NOT NULL) AND (end_date IS NOT NULL))))
);

CREATE TABLE premium_entries (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    kind text NOT NULL,
    method text,
    amount bigint NOT NULL,
    payment_id uuid,
    reverses uuid,
    premium_period text,
    for_date date,
    reference text,
    reason text,
    received_on date,
    receipt_number bigint,
    provider_id uuid NOT NULL,
    benefit_id uuid NOT NULL,
    product text NOT NULL,
    policy_number text,
    member_name text NOT NULL,
    tax_basis_points integer NOT NULL,
    commission_basis_points integer NOT NULL,
    entered_on date NOT NULL,
    entered_by uuid,
    created_at timestamp with time zone NOT NULL,
    is_reapplied boolean DEFAULT false NOT NULL,
    uncommissioned_basis_points integer DEFAULT 0 NOT NULL,
    letterhead_id integer DEFAULT 1 NOT NULL,
    paid_for jsonb,
    CONSTRAINT premium_entries_amount_check CHECK ((amount <> 0)),
    CONSTRAINT premium_entries_check CHECK (((kind = 'write_off'::text) = (payment_id IS NULL))),
    CONSTRAINT premium_entries_kind_check CHECK ((kind = ANY (ARRAY['payment'::text, 'refund'::text, 'write_off'::text])))
);

CREATE FUNCTION entry_in_event(e premium_entries, p insurance_policies) RETURNS jsonb
    LANGUAGE sql STABLE
    RETURN jsonb_build_object('id', (e).id, 'policy_id', (e).policy_id, 'user_id', (p).primary_user_id, 'benefit_provider_id', (e).provider_id, 'method', (e).method, 'amount', abs((e).amount), 'currency', ((p).premium_amounts ->> 'currency'::text), 'receipt_number', written_receipt_number((e).receipt_number), 'of_entry', COALESCE((e).reverses, NULLIF((e).payment_id, (e).id)), 'received_on', COALESCE((e).received_on, (e).entered_on));

CREATE FUNCTION erased(value text) RETURNS text
    LANGUAGE sql IMMUTABLE STRICT
    RETURN 'Erased'::text;

CREATE FUNCTION has_lost_spouse(member uuid) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN COALESCE((SELECT (NOT bool_or(dependants.active)) FROM dependants WHERE ((dependants.user_id = has_lost_spouse.member) AND (dependants.relationship = 'spouse'::text))), false);

CREATE FUNCTION id_near(id uuid) RETURNS uuid
    LANGUAGE sql
    RETURN (("left"((id)::text, 28) || "left"((gen_random_uuid())::text, 8)))::uuid;

CREATE FUNCTION information_as_sold(sold jsonb, present jsonb) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    AS $$
DECLARE
    translations jsonb := coalesce(present -> 'translations', '{}');
BEGIN
    IF (sold ->> 'covered', sold ->> 'not_covered', sold ->> 'waiting_periods', sold ->> 'co_payment')
        IS DISTINCT FROM (
            present ->> 'covered', present ->> 'not_covered', present ->> 'waiting_periods',
            present ->> 'co_payment')
    THEN
        SELECT coalesce(jsonb_object_agg(tag, coalesce(sold -> 'translations' -> tag, '{}')
            || jsonb_build_object('how_to_claim', translations -> tag -> 'how_to_claim')), '{}')
        INTO translations
        FROM jsonb_object_keys(coalesce(sold -> 'translations', '{}') || translations) tag;
    END IF;
    RETURN sold || jsonb_build_object(
        'helpline', present -> 'helpline', 'hospital_list_url', present -> 'hospital_list_url',
        'how_to_claim', present -> 'how_to_claim', 'translations', translations);
END $$;

CREATE TABLE audit_events (
    id uuid NOT NULL,
    subject_kind text NOT NULL,
    subject_id uuid NOT NULL,
    action text NOT NULL,
    actor_kind text NOT NULL,
    actor_id uuid,
    changes jsonb NOT NULL,
    note text,
    request_id text,
    created_at timestamp with time zone NOT NULL,
    via_id uuid
);

CREATE TABLE migration_invitations (
    id uuid NOT NULL,
    secret_hash bytea NOT NULL,
    studio_id uuid NOT NULL,
    email text NOT NULL,
    billing_day smallint NOT NULL,
    insurance_price_id text,
    state text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    created_at timestamp with time zone NOT NULL,
    mailed_secret_hashes bytea[] DEFAULT '{}'::bytea[] NOT NULL,
    CONSTRAINT migration_invitations_billing_day_check CHECK (((billing_day >= 1) AND (billing_day <= 28))),
    CONSTRAINT migration_invitations_state_check CHECK ((state = ANY (ARRAY['open'::text, 'accepted'::text, 'withdrawn'::text])))
);

CREATE TABLE migration_submissions (
    reservation_id uuid NOT NULL,
    invitation_id uuid NOT NULL,
    insurance_price_id text
);

CREATE TABLE reservations (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    studio_id uuid NOT NULL,
    location_id uuid NOT NULL,
    status text NOT NULL,
    start_date date NOT NULL,
    billing_starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone,
    rent_cents bigint NOT NULL,
    currency text NOT NULL,
    checkout_session_id text,
    checkout_url text,
    checkout_expires_at timestamp with time zone NOT NULL,
    stripe_subscription_id text,
    insurance_price_id text,
    insurance_amount_cents bigint,
    last_known jsonb,
    item_unbilled_until timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    is_held boolean DEFAULT false NOT NULL,
    is_being_ended boolean DEFAULT false NOT NULL,
    is_unknown_to_stripe boolean DEFAULT false NOT NULL,
    has_items_set_aside boolean DEFAULT false NOT NULL,
    is_test boolean DEFAULT false NOT NULL,
    rent_from timestamp with time zone,
    earlier_rent_cents bigint,
    CONSTRAINT reservations_check CHECK (((status = ANY (ARRAY['active'::text, 'ended'::text])) = (stripe_subscription_id IS NOT NULL))),
    CONSTRAINT reservations_status_check CHECK ((status = ANY (ARRAY['checkout'::text, 'active'::text, 'ended'::text, 'abandoned'::text])))
);

CREATE FUNCTION invitations_of(member uuid, erasing boolean) RETURNS SETOF uuid
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT i.id
    FROM migration_invitations i,
     users u
   WHERE ((u.id = invitations_of.member) AND ((i.email = ANY (u.verified_emails)) OR (u.is_email_given AND (i.email = u.email))))
 UNION
  SELECT i.id
    FROM migration_invitations i,
     audit_events e
   WHERE (invitations_of.erasing AND (e.subject_id = invitations_of.member) AND ((i.email = (e.changes #>> '{sign_in_email,to}'::text[])) OR (i.email = (e.changes #>> '{email,to}'::text[]))) AND (NOT (EXISTS ( SELECT
            FROM users
           WHERE ((users.sign_in_email = i.email) AND (users.id <> invitations_of.member))))))
 UNION
  SELECT s.invitation_id
    FROM (migration_submissions s
      JOIN reservations r ON ((r.id = s.reservation_id)))
   WHERE (r.user_id = invitations_of.member);
END;

CREATE TABLE orders (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    benefit_provider_id uuid NOT NULL,
    user_id uuid NOT NULL,
    premium_period text NOT NULL,
    for_date date,
    amount bigint NOT NULL,
    currency text NOT NULL,
    wallet_account_id text NOT NULL,
    state text NOT NULL,
    payment_id text,
    failure_reason text,
    calls integer DEFAULT 0 NOT NULL,
    call_expires_at timestamp with time zone,
    call_id uuid,
    refund_amount bigint DEFAULT 0 NOT NULL,
    paid_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    last_modified_at timestamp with time zone NOT NULL,
    payment_key uuid,
    CONSTRAINT orders_amount_check CHECK ((amount > 0)),
    CONSTRAINT orders_check CHECK (((premium_period = 'daily'::text) = (for_date IS NOT NULL))),
    CONSTRAINT orders_check1 CHECK (((state = 'success'::text) = (payment_id IS NOT NULL))),
    CONSTRAINT orders_premium_period_check CHECK ((premium_period = ANY (ARRAY['annual'::text, 'daily'::text, 'adjustment'::text]))),
    CONSTRAINT orders_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'success'::text, 'failed'::text]))),
    CONSTRAINT refunds_within_payment CHECK (((refund_amount >= 0) AND (refund_amount <=
CASE state
    WHEN 'success'::text THEN amount
    ELSE (0)::bigint
END)))
);

CREATE FUNCTION is_erased(kind text, subject uuid) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN ((EXISTS (SELECT FROM migration_invitations WHERE ((is_erased.kind = 'invitation'::text) AND (migration_invitations.id = is_erased.subject) AND (migration_invitations.email = ''::text)))) OR (EXISTS (SELECT FROM users WHERE ((users.erased_at IS NOT NULL) AND (users.id = CASE is_erased.kind WHEN 'account'::text THEN is_erased.subject WHEN 'dependant'::text THEN (SELECT dependants.user_id FROM dependants WHERE (dependants.id = is_erased.subject)) WHEN 'policy'::text THEN (SELECT insurance_policies.primary_user_id FROM insurance_policies WHERE (insurance_policies.id = is_erased.subject)) WHEN 'order'::text THEN (SELECT orders.user_id FROM orders WHERE (orders.id = is_erased.subject)) WHEN 'lockout'::text THEN (SELECT reservations.user_id FROM reservations WHERE (reservations.id = is_erased.subject)) ELSE NULL::uuid END)))));

CREATE FUNCTION is_open(status text) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (status = ANY (ARRAY['pending'::text, 'active'::text, 'requires_customer_renewal_in_grace'::text, 'requires_policy_reissuance'::text]));

CREATE FUNCTION keep_letterhead() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock('letterheads'::regclass::bigint);
    INSERT INTO letterheads (organisation, insurers)
    SELECT * FROM present_letterhead
    EXCEPT (SELECT organisation, insurers FROM letterheads ORDER BY id DESC LIMIT 1);
    RETURN NULL;
END $$;

CREATE FUNCTION keep_months() RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    stale record;
BEGIN
    IF NOT EXISTS (SELECT FROM stale_months) THEN
        RETURN false;
    END IF;
    PERFORM pg_advisory_xact_lock('kept_months'::regclass::bigint);
    FOR stale IN SELECT * FROM stale_rentals LIMIT 500 LOOP
        DELETE FROM stale_months WHERE id = ANY (stale.marks);
        DELETE FROM kept_months WHERE reservation_id = stale.reservation_id AND month >= stale.since;
        INSERT INTO kept_months SELECT * FROM work_out_months(stale.reservation_id, stale.since);
    END LOOP;
    RETURN true;
END $$;

CREATE FUNCTION mark_invoice() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO stale_months (subscription_id, since)
    SELECT i.subscription_id, date_trunc('month', min(l.period_start - CASE WHEN l.amount < 0 THEN interval '36 days' ELSE '5 days' END))
    FROM stripe.invoices i JOIN stripe.invoice_lines l ON l.invoice_id = i.id AND l.is_insurance
    WHERE i.id = to_jsonb(coalesce(NEW, OLD)) ->> TG_ARGV[0]
    GROUP BY i.subscription_id;
    RETURN coalesce(NEW, OLD);
END $$;

CREATE FUNCTION mark_rental() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO stale_months (reservation_id) VALUES ((to_jsonb(coalesce(NEW, OLD)) ->> TG_ARGV[0])::uuid);
    RETURN NULL;
END $$;

CREATE FUNCTION mark_rentals() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE
    changed jsonb := to_jsonb(NEW);
    first_month date := coalesce(changed ->> 'month', changed ->> 'from_month', '-infinity');
BEGIN
    PERFORM pg_advisory_xact_lock('kept_months'::regclass::bigint);
    INSERT INTO stale_months (reservation_id, since)
    SELECT r.id, first_month
    FROM reservations r
    WHERE r.stripe_subscription_id IS NOT NULL AND coalesce(r.ends_at, 'infinity') >= first_month - interval '2 months'
        AND (NOT changed ? 'month' OR r.billing_starts_at < first_month + interval '2 months')
        AND (NOT changed ? 'stripe_price_id'
            OR r.id IN (SELECT reservation_id FROM cover_periods WHERE price_id = changed ->> 'stripe_price_id')
            OR r.id IN (SELECT reservation_id FROM kept_months WHERE price_id = changed ->> 'stripe_price_id'));
    RETURN NULL;
END $$;

CREATE TABLE deaths (
    dependant_id uuid NOT NULL,
    user_id uuid NOT NULL,
    is_holder boolean NOT NULL,
    died_on date NOT NULL,
    write_to_name text,
    write_to_email text,
    keeps_plan boolean DEFAULT false NOT NULL,
    nominations jsonb DEFAULT '{}'::jsonb NOT NULL,
    earlier_policies uuid[]
);

CREATE FUNCTION member_status(u users) RETURNS text
    LANGUAGE sql STABLE
    RETURN CASE WHEN (u).active THEN 'active'::text WHEN ((u).erased_at IS NOT NULL) THEN 'erased'::text WHEN (EXISTS (SELECT FROM deaths WHERE ((deaths.user_id = (member_status.u).id) AND deaths.is_holder))) THEN 'died'::text ELSE 'switched_off'::text END;

CREATE FUNCTION microseconds(moment timestamp with time zone) RETURNS bigint
    LANGUAGE sql IMMUTABLE
    RETURN (EXTRACT(epoch FROM (moment - '1970-01-01 00:00:00+00'::timestamp with time zone)) * (1000000)::numeric);

CREATE FUNCTION month_of_line(starts_at timestamp with time zone, is_proration boolean, first_bill timestamp with time zone, zone text) RETURNS date
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS $$
DECLARE
    months interval := age(date_trunc('month', starts_at AT TIME ZONE 'UTC'), date_trunc('month', first_bill AT TIME ZONE 'UTC'));
BEGIN
    IF NOT is_proration AND (first_bill AT TIME ZONE 'UTC') + months = starts_at AT TIME ZONE 'UTC' THEN
        RETURN date_trunc('month', first_bill AT TIME ZONE zone) + months;
    END IF;
    RETURN date_trunc('month', starts_at AT TIME ZONE zone);
END $$;

CREATE FUNCTION moved_money(kind text, method text) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((kind = 'refund'::text) OR ((kind = 'payment'::text) AND (method <> 'opening'::text)));

CREATE FUNCTION note_member() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO changed_records (user_id) VALUES (NEW.id);
    RETURN NULL;
END $$;

CREATE FUNCTION note_member_of() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO changed_records (user_id) VALUES (coalesce(NEW.user_id, OLD.user_id));
    RETURN NULL;
END $$;

CREATE FUNCTION note_policies_of_benefit() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO changed_records (policy_id) SELECT id FROM insurance_policies WHERE benefit_id = NEW.id;
    RETURN NULL;
END $$;

CREATE FUNCTION note_policy() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO changed_records (policy_id) VALUES (NEW.id);
    RETURN NULL;
END $$;

CREATE FUNCTION note_policy_of() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO changed_records (policy_id) VALUES (NEW.policy_id);
    RETURN NULL;
END $$;

CREATE FUNCTION note_renewed() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO changed_records (policy_id) VALUES (NEW.renewal_of);
    RETURN NULL;
END $$;

CREATE FUNCTION number_key(number text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN lower(CASE WHEN (octet_length(number) = length(number)) THEN number ELSE translate(regexp_replace(number, '[\u00AD\u200B-\u200F\u202A-\u202E\u2060-\u2064\uFEFF]'::text, ''::text, 'g'::text), '०१२३४५६७८९‐‑‒–— '::text, '0123456789----- '::text) END);

CREATE TABLE books (
    only_row boolean DEFAULT true NOT NULL,
    has_earlier_money boolean NOT NULL,
    awaits_receipts boolean NOT NULL,
    kept_since timestamp with time zone,
    started_on date,
    closed_through date,
    razorpay_read_at timestamp with time zone,
    CONSTRAINT books_only_row_check CHECK (only_row)
);

CREATE FUNCTION open_day(day date) RETURNS date
    LANGUAGE sql STABLE
    RETURN GREATEST(day, (SELECT (books.closed_through + 1) FROM books));

CREATE FUNCTION pairs_of(words text) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
DECLARE
    letter text;
    previous bigint := 0;
    pairs bigint[] := '{}';
BEGIN
    FOREACH letter IN ARRAY string_to_array(words, NULL) LOOP
        pairs := pairs || ARRAY[ascii(letter), previous << 21 | ascii(letter)];
        previous := ascii(letter);
    END LOOP;
    RETURN pairs;
END $$;

CREATE TABLE bank_accounts (
    id uuid NOT NULL,
    name text NOT NULL,
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE benefit_providers (
    id uuid NOT NULL,
    name text NOT NULL,
    merchant_id text,
    registers_patients boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    commission_basis_points integer DEFAULT 0 NOT NULL,
    remit text DEFAULT 'as_collected'::text NOT NULL,
    CONSTRAINT benefit_providers_commission_basis_points_check CHECK (((commission_basis_points >= 0) AND (commission_basis_points <= 10000))),
    CONSTRAINT benefit_providers_remit_check CHECK ((remit = ANY (ARRAY['as_collected'::text, 'as_issued'::text])))
);

CREATE FUNCTION party_name(ledger text, party uuid) RETURNS text
    LANGUAGE sql STABLE
    RETURN CASE ledger WHEN 'agent_cash'::text THEN (SELECT users.staff_name FROM users WHERE (users.id = party_name.party)) WHEN 'bank'::text THEN (SELECT bank_accounts.name FROM bank_accounts WHERE (bank_accounts.id = party_name.party)) ELSE (SELECT benefit_providers.name FROM benefit_providers WHERE (benefit_providers.id = party_name.party)) END;

CREATE FUNCTION payment_key(policy uuid, period text, day date) RETURNS uuid
    LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN (period <> 'adjustment'::text) THEN (encode(substr(sha256((uuid_send(policy) || int4send(COALESCE((day - '0001-01-01'::date), '-1'::integer)))), 1, 16), 'hex'::text))::uuid ELSE NULL::uuid END;

CREATE FUNCTION people_of(policy uuid) RETURNS json
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (
        SELECT json_agg(copy_of_person(d, m.priced_age, m.mrn_id) ORDER BY m.position)
        FROM policy_members m JOIN dependants d ON d.id = m.dependant_id
        WHERE m.policy_id = policy);
END $$;

CREATE FUNCTION person_shape() RETURNS integer
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN hashtext((to_json(json_populate_record(NULL::dependants, '{}'::json)))::text);

CREATE FUNCTION put_in_order(now timestamp with time zone) RETURNS boolean
    LANGUAGE plpgsql
    SET jit TO 'off'
    AS $$
DECLARE
    batch CONSTANT integer := 5000;
    head feed;
    placed bigint;
    taken bigint;
    stamped bigint;
    policy_ids uuid[];
    user_ids uuid[];
BEGIN
    IF NOT EXISTS (SELECT FROM new_events) AND NOT EXISTS (SELECT FROM changed_records) THEN
        RETURN false;
    END IF;
    SELECT * INTO head FROM feed FOR UPDATE;

    WITH moved AS (
        DELETE FROM new_events WHERE ctid = ANY (ARRAY(SELECT ctid FROM new_events ORDER BY serial LIMIT batch)) RETURNING *)
    INSERT INTO events
    SELECT head.last_position + row_number() OVER (ORDER BY serial), id, type, user_id,
        (SELECT partner_id FROM users WHERE id = moved.user_id), provider_id, audience, data, created_at
    FROM moved;
    GET DIAGNOSTICS placed = ROW_COUNT;

    WITH moved AS (
        DELETE FROM changed_records WHERE ctid = ANY (ARRAY(SELECT ctid FROM changed_records LIMIT batch)) RETURNING *)
    SELECT count(*), array_agg(policy_id), array_agg(DISTINCT user_id) INTO taken, policy_ids, user_ids FROM moved;
    head.last_stamp := greatest(head.last_stamp, microseconds(now));

    INSERT INTO listed_members
    SELECT u.*, head.last_stamp + row_number() OVER ()
    FROM unnest(user_ids) changed (id),
    LATERAL (SELECT id, partner_id, member_status(users), created_at FROM users WHERE id = changed.id AND partner_id IS NOT NULL OFFSET 0) u
    ON CONFLICT (id) DO UPDATE SET status = excluded.status, stamp = excluded.stamp;
    GET DIAGNOSTICS stamped = ROW_COUNT;
    head.last_stamp := head.last_stamp + stamped;

    INSERT INTO listed_policies
    SELECT p.*, head.last_stamp + row_number() OVER (ORDER BY p.id)
    FROM (
        SELECT unnest(policy_ids)
        UNION SELECT unnest(ARRAY(SELECT id FROM insurance_policies WHERE primary_user_id = member)) FROM unnest(user_ids) member) changed (id),
    LATERAL (SELECT * FROM policies_to_list WHERE id = changed.id OFFSET 0) p
    ON CONFLICT (id) DO UPDATE
    SET partner_id = excluded.partner_id, status = excluded.status, standing = excluded.standing, stamp = excluded.stamp;
    GET DIAGNOSTICS stamped = ROW_COUNT;

    UPDATE feed SET last_position = last_position + placed, last_stamp = head.last_stamp + stamped;
    RETURN batch IN (placed, taken);
END $$;

CREATE FUNCTION quarter_hour(moment timestamp with time zone) RETURNS timestamp with time zone
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN date_bin('00:15:00'::interval, moment, '1970-01-01 00:00:00+00'::timestamp with time zone);

CREATE FUNCTION queue_webhooks() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO outbox (id, channel, kind, subject_id, endpoint_id, event_id, payload, due_at, created_at)
    SELECT id_near(e.id), 'webhook', e.type, e.subject_id, w.id, e.id, data_for(w.role, e.data, e.user_id), e.created_at, e.created_at
    FROM live_webhook_endpoints w
    JOIN added e ON reaches(e.audience, w.role, w.may_issue) AND CASE w.role
        WHEN 'partner' THEN w.partner_id = (SELECT partner_id FROM users WHERE id = e.user_id)
        WHEN 'provider' THEN e.provider_id = ANY (w.provider_ids)
        ELSE true END;
    RETURN NULL;
END $$;

CREATE FUNCTION reaches(audience text, key_role text, may_issue boolean) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    RETURN CASE key_role WHEN 'admin'::text THEN (audience <> 'issuer'::text) WHEN 'partner'::text THEN (audience = ANY (ARRAY['all'::text, 'issuers'::text])) ELSE ((audience = 'all'::text) OR (may_issue AND (audience <> 'admins'::text))) END;

CREATE FUNCTION receipt_search_text(payer text, reference text, policies uuid[]) RETURNS text
    LANGUAGE sql STABLE
    RETURN lower(concat_ws(' '::text, payer, regexp_replace(reference, '[[:punct:][:space:]]'::text, ''::text, 'g'::text), (SELECT string_agg(((d.first_name || ' '::text) || d.last_name), ' '::text) AS string_agg FROM (insurance_policies p JOIN dependants d ON (((d.user_id = p.primary_user_id) AND (d.relationship = 'self'::text)))) WHERE (p.id = ANY (receipt_search_text.policies)))));

CREATE FUNCTION recount_account_totals() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    LOCK TABLE account_totals IN EXCLUSIVE MODE;
    DELETE FROM account_totals;

    INSERT INTO account_totals (benefit_id, day, policies, people, ended, renewed)
    SELECT a.benefit_id, f.day, sum(f.policies), sum(f.people), sum(f.ended), sum(f.renewed)
    FROM premium_accounts a, cover_figures(a.in_force, a.natural_end, a.is_renewed) f
    GROUP BY 1, 2;

    INSERT INTO account_totals (benefit_id, day, debts, due_amount)
    SELECT benefit_id, due_since, count(*), sum(due_amount)
    FROM premium_accounts WHERE due_amount > 0 GROUP BY 1, 2;

    INSERT INTO account_totals (benefit_id, day, collected)
    SELECT benefit_id, entered_on, sum(CASE kind WHEN 'refund' THEN -amount ELSE amount END)
    FROM premium_entries WHERE moved_money(kind, method) GROUP BY 1, 2;
END $$;

CREATE FUNCTION recount_totals() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    LOCK TABLE policy_totals, order_totals IN EXCLUSIVE MODE;
    DELETE FROM policy_totals;
    DELETE FROM order_totals;

    INSERT INTO policy_totals (sold_in, policies, is_folded)
    SELECT quarter_hour(created_at), count(*), true
    FROM insurance_policies WHERE status <> 'rejected' GROUP BY 1;

    INSERT INTO order_totals (
        created_in, benefit_provider_id, state, orders, amount, refunded, is_folded)
    SELECT quarter_hour(created_at), benefit_provider_id, state,
        count(*), sum(amount), sum(refund_amount), true
    FROM orders GROUP BY 1, 2, 3;
END $$;

CREATE FUNCTION refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION '% can only be added to', TG_TABLE_NAME;
END $$;

CREATE FUNCTION refuse_to_undo_payment() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'a successful payment is final';
END $$;

CREATE FUNCTION skip_lost_positions() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE
    beyond bigint := microseconds(clock_timestamp());
BEGIN
    UPDATE feed SET last_position = beyond, dead_cursors = dead_cursors + int8multirange(int8range(last_position + 1, beyond))
    WHERE last_position < beyond;
    RETURN NEW;
END $$;

CREATE FUNCTION start_afresh_after_restore() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM setval('receipt_numbers', greatest(
        (SELECT last_value FROM receipt_numbers),
        (100 * extract(epoch FROM clock_timestamp() - timestamptz '2026-01-01T00:00:00Z'))::bigint));
    UPDATE wallet_checks SET tried_at = '-infinity';
    RETURN NEW;
END $$;

CREATE FUNCTION subjects_of(member uuid, erasing boolean) RETURNS uuid[]
    LANGUAGE sql STABLE
    RETURN ARRAY(SELECT subjects_of.member AS member UNION ALL SELECT dependants.id FROM dependants WHERE (dependants.user_id = subjects_of.member) UNION ALL SELECT insurance_policies.id FROM insurance_policies WHERE (insurance_policies.primary_user_id = subjects_of.member) UNION ALL SELECT o.id FROM (orders o JOIN insurance_policies p ON ((p.id = o.policy_id))) WHERE (p.primary_user_id = subjects_of.member) UNION ALL SELECT reservations.id FROM reservations WHERE (reservations.user_id = subjects_of.member) UNION ALL SELECT invitations_of(subjects_of.member, subjects_of.erasing) AS invitations_of);

CREATE FUNCTION substance_of(month date, line jsonb) RETURNS bigint
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS $$
BEGIN
    RETURN ('x' || left(md5(jsonb_build_array(
        line -> 'reservation_id', line -> 'premium_cents', line -> 'credit_cents', line -> 'paid_cents',
        line -> 'commission_cents', line -> 'coverage_limit_cents', line -> 'deductible_cents',
        (SELECT range_agg(int4range((period ->> 'from')::date - month, (period ->> 'to')::date - month, '[]')
             * int4range(0, (month + interval '1 month')::date - month, '[]'))::text
         FROM jsonb_array_elements(line -> 'periods') period))::text), 16))::bit(64)::bigint;
END $$;

CREATE FUNCTION without_erased_tenants(report jsonb) RETURNS jsonb
    LANGUAGE sql STABLE
    RETURN jsonb_set(report, '{locations}'::text[], to_jsonb(ARRAY(SELECT jsonb_set(location.value, '{rows}'::text[], to_jsonb(ARRAY(SELECT (line.value || COALESCE((SELECT '{"member_name": "Erased"}'::jsonb AS jsonb FROM (reservations r JOIN users u ON ((u.id = r.user_id))) WHERE ((r.id = ((line.value ->> 'reservation_id'::text))::uuid) AND (u.erased_at IS NOT NULL) AND (u.retained_from IS NULL))), '{}'::jsonb)) FROM jsonb_array_elements((location.value -> 'rows'::text)) line(value)))) AS jsonb_set FROM jsonb_array_elements((without_erased_tenants.report -> 'locations'::text)) location(value))));

CREATE FUNCTION without_personal_fields(data jsonb) RETURNS jsonb
    LANGUAGE sql IMMUTABLE
    RETURN (data || (SELECT COALESCE(jsonb_object_agg(field.field, NULL::text), '{}'::jsonb) AS "coalesce" FROM jsonb_object_keys(without_personal_fields.data) field(field) WHERE (field.field = ANY (ARRAY['external_id'::text, 'external_policy_id'::text, 'died_on'::text]))));

CREATE FUNCTION without_personal_values(changes jsonb) RETURNS jsonb
    LANGUAGE sql IMMUTABLE
    RETURN (SELECT COALESCE(jsonb_object_agg(jsonb_each.key, CASE WHEN (jsonb_each.key = ANY (ARRAY['amount'::text, 'autopay'::text, 'benefit_id'::text, 'dependant_ids'::text, 'effective_date'::text, 'end_date'::text, 'for_date'::text, 'method'::text, 'plan_code'::text, 'premium_amounts'::text, 'premium_period'::text, 'privacy_version'::text, 'role'::text, 'start_date'::text, 'status'::text])) THEN jsonb_each.value ELSE jsonb_build_object('from', erased((jsonb_each.value ->> 'from'::text)), 'to', erased((jsonb_each.value ->> 'to'::text))) END), '{}'::jsonb) AS "coalesce" FROM jsonb_each(without_personal_values.changes) jsonb_each(key, value));

CREATE TABLE kept_months (
    month date NOT NULL,
    location_id uuid NOT NULL,
    reservation_id uuid NOT NULL,
    currency text NOT NULL,
    substance bigint NOT NULL,
    premium_cents bigint NOT NULL,
    credit_cents bigint NOT NULL,
    paid_cents bigint NOT NULL,
    refunded_cents bigint NOT NULL,
    disputed_cents bigint NOT NULL,
    commission_cents bigint NOT NULL,
    mrr_cents bigint,
    cover_start date,
    cover_end date,
    price_id text,
    coverage_limit_cents bigint,
    deductible_cents bigint,
    unbilled_from timestamp with time zone,
    concerns text[] NOT NULL,
    periods jsonb NOT NULL
);

CREATE FUNCTION work_out_months(rental uuid, since date) RETURNS SETOF kept_months
    LANGUAGE plpgsql STABLE ROWS 12 PARALLEL SAFE
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
BEGIN
    RETURN QUERY
    WITH place AS MATERIALIZED (
        SELECT r.location_id, r.currency, r.billing_starts_at, r.stripe_subscription_id, l.time_zone
        FROM reservations r JOIN locations l ON l.id = r.location_id
        WHERE r.id = rental AND r.stripe_subscription_id IS NOT NULL),
    periods AS MATERIALIZED (SELECT * FROM rental_cover WHERE reservation_id = rental),
    billed AS MATERIALIZED (
        SELECT coalesce(range_agg(tstzrange(l.period_start, greatest(l.period_start, l.period_end))), '{}') AS times
        FROM billed_invoices i JOIN stripe.invoice_lines l ON l.invoice_id = i.id
        WHERE i.reservation_id = rental AND l.is_insurance AND l.amount >= 0),
    cover AS (
        SELECT m.month, min((c.starts_at AT TIME ZONE time_zone)::date) AS cover_start,
            (array_agg(local.to ORDER BY c.starts_at DESC))[1] AS cover_end,
            (array_agg(c.price_id ORDER BY c.starts_at DESC))[1] AS price_id,
            max(c.amount_cents) FILTER (WHERE local.outlasts) AS mrr_cents,
            range_agg(tstzrange(c.starts_at, c.ends_at) * whole.times) AS times,
            jsonb_agg(jsonb_build_object(
                'from', (c.starts_at AT TIME ZONE time_zone)::date, 'to', local.to,
                'coverage_limit_cents', c.coverage_limit_cents, 'deductible_cents', c.deductible_cents)
                ORDER BY c.starts_at) AS periods
        FROM place
        CROSS JOIN periods c
        -- A change of tier is no end.
        CROSS JOIN LATERAL (
            SELECT upper(run) AS ends_at
            FROM unnest((SELECT range_agg(tstzrange(starts_at, ends_at)) FROM periods)) run
            WHERE run @> c.starts_at OFFSET 0) unbroken
        JOIN report_months m ON m.month >= greatest(since, c.starts_at::date - 33) AND m.earliest < coalesce(c.ends_at, 'infinity')
        CROSS JOIN LATERAL (
            SELECT tstzrange(m.month::timestamp AT TIME ZONE time_zone, (m.month + interval '1 month') AT TIME ZONE time_zone) AS times OFFSET 0) whole
        CROSS JOIN LATERAL (
            SELECT coalesce(c.ends_at >= upper(whole.times), true) AS outlasts,
                (CASE WHEN c.ends_at < upper(whole.times) THEN c.ends_at ELSE unbroken.ends_at END AT TIME ZONE time_zone)::date AS to) local
        WHERE tstzrange(c.starts_at, c.ends_at) && whole.times
        GROUP BY m.month),
    money AS (
        SELECT month_of_line(l.period_start, l.is_proration, billing_starts_at, time_zone) AS month,
            min(l.price_id) AS price_id, sum(l.premium_cents)::bigint AS premium_cents, sum(l.credit_cents)::bigint AS credit_cents,
            sum(l.paid_cents)::bigint AS paid_cents, sum(l.refunded_cents)::bigint AS refunded_cents,
            sum(l.disputed_cents)::bigint AS disputed_cents, string_agg(nullif(array_to_string(l.concerns, ' '), ''), ' ') AS concerns
        FROM place, premium_lines l
        WHERE l.reservation_id = rental AND l.period_start >= since - interval '6 days'
        GROUP BY 1),
    figures AS MATERIALIZED (
        SELECT month, rental AS reservation_id,
            coalesce(premium_cents, 0) AS premium_cents, coalesce(credit_cents, 0) AS credit_cents,
            coalesce(paid_cents, 0) AS paid_cents, coalesce(refunded_cents, 0) AS refunded_cents,
            coalesce(disputed_cents, 0) AS disputed_cents,
            coalesce(round(paid_cents * (
                SELECT basis_points FROM carrier_commissions WHERE from_month <= month ORDER BY from_month DESC LIMIT 1) / 10000.0), 0)::bigint
                AS commission_cents,
            mrr_cents, cover_start, cover_end, coalesce(cover.price_id, money.price_id) AS price_id,
            t.coverage_limit_cents, t.deductible_cents, lower(cover.times - (SELECT times FROM billed)) AS unbilled_from,
            coalesce(string_to_array(concerns, ' '), '{}') AS concerns, coalesce(cover.periods, '[]') AS periods
        FROM cover
        FULL JOIN money USING (month)
        LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = coalesce(cover.price_id, money.price_id)
        WHERE month BETWEEN since AND (SELECT max(month) FROM report_months))
    SELECT month, location_id, reservation_id, currency, substance_of(month, to_jsonb(figures)), premium_cents, credit_cents,
        paid_cents, refunded_cents, disputed_cents, commission_cents, mrr_cents, cover_start, cover_end, price_id,
        coverage_limit_cents, deductible_cents, unbilled_from, concerns, figures.periods
    FROM place, figures;
END $$;

CREATE TABLE account_totals (
    benefit_id uuid NOT NULL,
    day date NOT NULL,
    policies bigint DEFAULT 0 NOT NULL,
    people bigint DEFAULT 0 NOT NULL,
    ended bigint DEFAULT 0 NOT NULL,
    renewed bigint DEFAULT 0 NOT NULL,
    collected bigint DEFAULT 0 NOT NULL,
    debts bigint DEFAULT 0 NOT NULL,
    due_amount bigint DEFAULT 0 NOT NULL,
    is_folded boolean DEFAULT false NOT NULL
);

CREATE TABLE benefits (
    id uuid NOT NULL,
    name text NOT NULL,
    provider_id uuid NOT NULL,
    benefit_type text NOT NULL,
    status text NOT NULL,
    version integer NOT NULL,
    revision integer DEFAULT 1 NOT NULL,
    created_at timestamp with time zone NOT NULL,
    tax_basis_points integer DEFAULT 0 NOT NULL,
    CONSTRAINT benefits_benefit_type_check CHECK ((benefit_type = ANY (ARRAY['insurance_policy'::text, 'consultation'::text]))),
    CONSTRAINT benefits_status_check CHECK ((status = ANY (ARRAY['active'::text, 'inactive'::text]))),
    CONSTRAINT benefits_tax_basis_points_check CHECK (((tax_basis_points >= 0) AND (tax_basis_points <= 10000)))
);

CREATE VIEW analytics.health_by_day AS
 SELECT t.day,
    t.benefit_id,
    b.name AS product,
    (sum(sum(t.policies)) OVER so_far)::bigint AS policies_in_force,
    (sum(sum(t.people)) OVER so_far)::bigint AS people_covered,
    (sum(t.collected))::bigint AS collected_amount,
    (sum(t.ended))::bigint AS terms_ended,
    (sum(t.renewed))::bigint AS terms_renewed
   FROM (account_totals t
     JOIN benefits b ON ((b.id = t.benefit_id)))
  GROUP BY t.day, t.benefit_id, b.name
  WINDOW so_far AS (PARTITION BY t.benefit_id ORDER BY t.day);

CREATE TABLE stale_months (
    reservation_id uuid,
    subscription_id text,
    since date DEFAULT '-infinity'::date NOT NULL,
    id bigint NOT NULL
);

CREATE VIEW stale_rentals AS
 SELECT COALESCE(stale_months.reservation_id, ( SELECT reservations.id
           FROM reservations
          WHERE (reservations.stripe_subscription_id = stale_months.subscription_id))) AS reservation_id,
    min(stale_months.since) AS since,
    array_agg(stale_months.id) AS marks
   FROM stale_months
  GROUP BY COALESCE(stale_months.reservation_id, ( SELECT reservations.id
           FROM reservations
          WHERE (reservations.stripe_subscription_id = stale_months.subscription_id)));

CREATE VIEW rental_months AS
 SELECT k.month,
    k.location_id,
    k.reservation_id,
    k.currency,
    k.substance,
    k.premium_cents,
    k.credit_cents,
    k.paid_cents,
    k.refunded_cents,
    k.disputed_cents,
    k.commission_cents,
    k.mrr_cents,
    k.cover_start,
    k.cover_end,
    k.price_id,
    k.coverage_limit_cents,
    k.deductible_cents,
    k.unbilled_from,
    k.concerns,
    k.periods
   FROM kept_months k
  WHERE (NOT (EXISTS ( SELECT
           FROM stale_months)))
UNION ALL
 SELECT k.month,
    k.location_id,
    k.reservation_id,
    k.currency,
    k.substance,
    k.premium_cents,
    k.credit_cents,
    k.paid_cents,
    k.refunded_cents,
    k.disputed_cents,
    k.commission_cents,
    k.mrr_cents,
    k.cover_start,
    k.cover_end,
    k.price_id,
    k.coverage_limit_cents,
    k.deductible_cents,
    k.unbilled_from,
    k.concerns,
    k.periods
   FROM kept_months k
  WHERE ((EXISTS ( SELECT
           FROM stale_months)) AND (NOT (EXISTS ( SELECT
           FROM stale_rentals s
          WHERE ((s.reservation_id = k.reservation_id) AND (s.since <= k.month))))))
UNION ALL
 SELECT w.month,
    w.location_id,
    w.reservation_id,
    w.currency,
    w.substance,
    w.premium_cents,
    w.credit_cents,
    w.paid_cents,
    w.refunded_cents,
    w.disputed_cents,
    w.commission_cents,
    w.mrr_cents,
    w.cover_start,
    w.cover_end,
    w.price_id,
    w.coverage_limit_cents,
    w.deductible_cents,
    w.unbilled_from,
    w.concerns,
    w.periods
   FROM stale_rentals s,
    LATERAL work_out_months(s.reservation_id, s.since) w(month, location_id, reservation_id, currency, substance, premium_cents, credit_cents, paid_cents, refunded_cents, disputed_cents, commission_cents, mrr_cents, cover_start, cover_end, price_id, coverage_limit_cents, deductible_cents, unbilled_from, concerns, periods);

CREATE VIEW analytics.insurance_by_tier AS
 SELECT rental_months.month,
    rental_months.price_id,
    rental_months.coverage_limit_cents,
    rental_months.deductible_cents,
    count(rental_months.cover_start) AS units,
    count(rental_months.mrr_cents) AS insured_lockouts,
    (COALESCE(sum(rental_months.mrr_cents), (0)::numeric))::bigint AS mrr_cents,
    (sum(rental_months.premium_cents))::bigint AS premium_cents,
    rental_months.currency
   FROM rental_months
  GROUP BY rental_months.month, rental_months.price_id, rental_months.coverage_limit_cents, rental_months.deductible_cents, rental_months.currency;

CREATE TABLE locations (
    id uuid NOT NULL,
    name text NOT NULL,
    address text NOT NULL,
    time_zone text NOT NULL,
    insurance_available boolean NOT NULL,
    insurance_mandatory boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    insurance_covers text,
    insurance_how_to_claim text
);

CREATE TABLE studios (
    id uuid NOT NULL,
    location_id uuid NOT NULL,
    name text NOT NULL,
    stripe_price_id text NOT NULL,
    rent_cents bigint NOT NULL,
    currency text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    on_sale boolean DEFAULT true NOT NULL
);

CREATE VIEW records.users AS
 SELECT u.id,
    u.role,
    u.active,
    u.sign_in_email,
    u.external_id,
    COALESCE(u.staff_name, rtrim(((d.first_name || ' '::text) || d.last_name)), rtrim(((u.tenant_first_name || ' '::text) || u.tenant_last_name))) AS name,
    (d.id IS NOT NULL) AS onboarded,
    d.id AS self_dependant_id,
    d.salutation,
    COALESCE(d.first_name, u.tenant_first_name) AS first_name,
    COALESCE(d.last_name, u.tenant_last_name) AS last_name,
    d.date_of_birth,
    d.gender,
    u.phone,
    u.email,
    u.address,
    COALESCE((COALESCE(u.email, u.sign_in_email) = ANY (u.verified_emails)), false) AS email_verified,
    u.wallet_account_id,
    u.location_ids,
    u.created_at,
    u.agent_id,
    u.language,
    (u.is_email_given AND (u.email IS NOT NULL)) AS email_given,
    u.has_second_factor,
    u.privacy_version,
    u.privacy_accepted_at,
    u.erased_at,
        CASE
            WHEN (NOT u.active) THEN ( SELECT deaths.died_on
               FROM deaths
              WHERE ((deaths.user_id = u.id) AND deaths.is_holder))
            ELSE NULL::date
        END AS died_on
   FROM (users u
     LEFT JOIN dependants d ON (((d.user_id = u.id) AND (d.relationship = 'self'::text))));

CREATE VIEW analytics.insurance_coverage_activity AS
 SELECT a.month,
    a.location_id,
    ( SELECT l.name
           FROM locations l
          WHERE (l.id = a.location_id)) AS location_name,
    a.reservation_id,
    ( SELECT COALESCE(u.name, u.sign_in_email, u.external_id) AS "coalesce"
           FROM (reservations r
             JOIN records.users u ON ((u.id = r.user_id)))
          WHERE (r.id = a.reservation_id)) AS member_name,
    ( SELECT s.name
           FROM (reservations r
             JOIN studios s ON ((s.id = r.studio_id)))
          WHERE (r.id = a.reservation_id)) AS studio,
    a.cover_start,
    a.cover_end,
    a.price_id,
    a.coverage_limit_cents,
    a.deductible_cents,
    a.currency,
    a.premium_cents,
    a.credit_cents,
    a.paid_cents,
    ((a.premium_cents - a.credit_cents) - a.paid_cents) AS due_cents,
    a.mrr_cents,
    a.refunded_cents,
    a.disputed_cents,
    a.commission_cents,
    (a.paid_cents - a.commission_cents) AS net_due_cents,
    a.periods
   FROM rental_months a;

CREATE TABLE report_months (
    month date NOT NULL,
    earliest timestamp with time zone GENERATED ALWAYS AS (((month - '1 day'::interval) AT TIME ZONE 'UTC'::text)) STORED NOT NULL,
    latest timestamp with time zone GENERATED ALWAYS AS (((month + '1 mon 1 day'::interval) AT TIME ZONE 'UTC'::text)) STORED NOT NULL
);

CREATE VIEW location_months AS
 SELECT m.month,
    m.earliest,
    m.latest,
    l.id AS location_id,
    ((m.month)::timestamp without time zone AT TIME ZONE l.time_zone) AS starts_at,
    ((m.month + '1 mon'::interval) AT TIME ZONE l.time_zone) AS ends_at
   FROM (report_months m
     CROSS JOIN locations l);

CREATE VIEW analytics.insurance_coverage_by_location AS
 SELECT a.month,
    a.location_id,
    l.name AS location_name,
    (sum(a.units))::bigint AS units,
    (sum(a.premium_cents))::bigint AS premium_cents,
    (sum(a.credit_cents))::bigint AS credit_cents,
    (sum(a.paid_cents))::bigint AS paid_cents,
    (sum(((a.premium_cents - a.credit_cents) - a.paid_cents)))::bigint AS due_cents,
    (COALESCE(sum(a.mrr_cents), (0)::numeric))::bigint AS mrr_cents,
    (sum(a.insured))::bigint AS insured_lockouts,
    (sum(a.lockouts))::bigint AS lockouts,
    (sum(a.refunded_cents))::bigint AS refunded_cents,
    (sum(a.disputed_cents))::bigint AS disputed_cents,
    (sum(a.commission_cents))::bigint AS commission_cents,
    (sum((a.paid_cents - a.commission_cents)))::bigint AS net_due_cents,
    a.currency
   FROM (( SELECT rental_months.month,
            rental_months.location_id,
            rental_months.currency,
            count(rental_months.cover_start) AS units,
            sum(rental_months.premium_cents) AS premium_cents,
            sum(rental_months.credit_cents) AS credit_cents,
            sum(rental_months.paid_cents) AS paid_cents,
            sum(rental_months.mrr_cents) AS mrr_cents,
            count(rental_months.mrr_cents) AS insured,
            (0)::bigint AS lockouts,
            sum(rental_months.refunded_cents) AS refunded_cents,
            sum(rental_months.disputed_cents) AS disputed_cents,
            sum(rental_months.commission_cents) AS commission_cents
           FROM rental_months
          GROUP BY rental_months.month, rental_months.location_id, rental_months.currency
        UNION ALL
         SELECT m.month,
            m.location_id,
            r.currency,
            (0)::bigint AS int8,
            (0)::numeric AS "numeric",
            (0)::numeric AS "numeric",
            (0)::numeric AS "numeric",
            NULL::numeric AS "numeric",
            (0)::bigint AS int8,
            count(*) AS count,
            (0)::numeric AS "numeric",
            (0)::numeric AS "numeric",
            (0)::numeric AS "numeric"
           FROM (( SELECT location_months.month,
                    location_months.earliest,
                    location_months.latest,
                    location_months.location_id,
                    location_months.starts_at,
                    location_months.ends_at
                   FROM location_months
                 OFFSET 0) m
             JOIN reservations r ON (((r.location_id = m.location_id) AND (r.stripe_subscription_id IS NOT NULL))))
          WHERE ((r.billing_starts_at < m.ends_at) AND COALESCE((r.ends_at >= m.ends_at), true))
          GROUP BY m.month, m.location_id, r.currency) a
     JOIN locations l ON ((l.id = a.location_id)))
  GROUP BY a.month, a.location_id, l.name, a.currency;

CREATE VIEW analytics.insurance_monthly AS
 SELECT insurance_coverage_by_location.month,
    (sum(insurance_coverage_by_location.mrr_cents))::bigint AS mrr_cents,
    (sum(insurance_coverage_by_location.insured_lockouts))::bigint AS insured_lockouts,
    (sum(insurance_coverage_by_location.lockouts))::bigint AS lockouts,
    round((sum(insurance_coverage_by_location.insured_lockouts) / NULLIF(sum(insurance_coverage_by_location.lockouts), (0)::numeric)), 4) AS penetration,
    (sum(insurance_coverage_by_location.premium_cents))::bigint AS premium_cents,
    insurance_coverage_by_location.currency
   FROM analytics.insurance_coverage_by_location
  GROUP BY insurance_coverage_by_location.month, insurance_coverage_by_location.currency;

CREATE TABLE premium_accounts (
    id uuid NOT NULL,
    benefit_id uuid NOT NULL,
    created_at timestamp with time zone NOT NULL,
    history jsonb NOT NULL,
    autopay boolean NOT NULL,
    chose_daily boolean NOT NULL,
    mailed_on date,
    premium_period text NOT NULL,
    standing text NOT NULL,
    cost_amount bigint NOT NULL,
    due_amount bigint NOT NULL,
    credit_amount bigint NOT NULL,
    due_since date,
    next_due_on date,
    collect_on date,
    in_force jsonb NOT NULL,
    natural_end date,
    is_renewed boolean NOT NULL,
    remit text,
    first_number text,
    numbered_on date
)
WITH (fillfactor='85');

CREATE VIEW analytics.premium_accounts AS
 SELECT a.id AS policy_id,
    a.benefit_id,
    b.name AS product,
    b.provider_id,
    a.premium_period,
    a.autopay,
    a.cost_amount,
    a.due_amount,
    a.due_since,
    a.credit_amount
   FROM (premium_accounts a
     JOIN benefits b ON ((b.id = a.benefit_id)));

CREATE VIEW analytics.premium_arrears AS
 SELECT t.day AS due_since,
    t.benefit_id,
    b.name AS product,
    (sum(t.debts))::bigint AS policies,
    (sum(t.due_amount))::bigint AS due_amount
   FROM (account_totals t
     JOIN benefits b ON ((b.id = t.benefit_id)))
  GROUP BY t.day, t.benefit_id, b.name
 HAVING (sum(t.debts) > (0)::numeric);

CREATE TABLE payment_links (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    amount bigint NOT NULL,
    state text NOT NULL,
    gateway_id text,
    url text,
    expires_at timestamp with time zone NOT NULL,
    created_at timestamp with time zone NOT NULL,
    is_test boolean DEFAULT false NOT NULL,
    CONSTRAINT payment_links_amount_check CHECK ((amount > 0)),
    CONSTRAINT payment_links_state_check CHECK ((state = ANY (ARRAY['live'::text, 'withdrawn'::text, 'part_paid'::text, 'closed'::text, 'paid'::text])))
);

CREATE VIEW analytics.premium_statement AS
 SELECT e.id AS entry_id,
    (date_trunc('month'::text, (e.entered_on)::timestamp without time zone))::date AS month,
    e.entered_on,
    e.created_at,
    e.provider_id,
    e.benefit_id,
    e.product,
        CASE
            WHEN (e.amount < 0) THEN 'reversal'::text
            ELSE e.kind
        END AS kind,
    e.method,
    written_receipt_number(COALESCE(e.receipt_number, ( SELECT p.receipt_number
           FROM premium_entries p
          WHERE (p.id = e.payment_id)))) AS receipt_number,
        CASE
            WHEN ((e.method = 'online'::text) AND (e.payment_id IN ( SELECT payment_links.id
               FROM payment_links
              WHERE payment_links.is_test))) THEN 'Test: no money moved'::text
            ELSE e.reference
        END AS reference,
    e.received_on,
    e.policy_id,
    COALESCE(e.policy_number, ( SELECT a.first_number
           FROM premium_accounts a
          WHERE ((a.id = e.policy_id) AND (a.numbered_on < (date_trunc('month'::text, (e.entered_on)::timestamp without time zone) + '1 mon'::interval))))) AS policy_number,
    e.member_name,
        CASE e.kind
            WHEN 'payment'::text THEN e.amount
            ELSE (0)::bigint
        END AS received_amount,
        CASE e.kind
            WHEN 'refund'::text THEN e.amount
            ELSE (0)::bigint
        END AS refunded_amount,
    net.amount,
    commission_on(net.amount, e.commission_basis_points, e.uncommissioned_basis_points) AS commission_amount
   FROM premium_entries e,
    LATERAL ( SELECT
                CASE e.kind
                    WHEN 'refund'::text THEN (- e.amount)
                    ELSE e.amount
                END AS amount) net
  WHERE moved_money(e.kind, e.method);

CREATE TABLE api_keys (
    id uuid NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    partner_id uuid,
    provider_ids uuid[] NOT NULL,
    key_hash bytea NOT NULL,
    hint text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    admin_id uuid,
    may_issue boolean DEFAULT false NOT NULL,
    CONSTRAINT api_keys_check CHECK (((role = 'partner'::text) = (partner_id IS NOT NULL))),
    CONSTRAINT api_keys_check1 CHECK (((role = 'admin'::text) = (admin_id IS NOT NULL))),
    CONSTRAINT api_keys_check2 CHECK (((NOT may_issue) OR (role = 'provider'::text))),
    CONSTRAINT api_keys_role_check CHECK ((role = ANY (ARRAY['partner'::text, 'provider'::text, 'admin'::text])))
);

CREATE TABLE awaited_erasures (
    user_id uuid NOT NULL
);

CREATE TABLE awaited_registrations (
    policy_id uuid NOT NULL,
    failures integer DEFAULT 0 NOT NULL
);

CREATE TABLE bank_lines (
    id uuid NOT NULL,
    "position" bigint NOT NULL,
    bank_account_id uuid NOT NULL,
    day date NOT NULL,
    amount bigint NOT NULL,
    balance bigint NOT NULL,
    nth integer NOT NULL,
    narration text NOT NULL,
    reference text,
    keys text[] NOT NULL,
    settled_as text,
    created_at timestamp with time zone NOT NULL
);

ALTER TABLE bank_lines ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME bank_lines_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE bank_movements (
    id uuid NOT NULL,
    bank_account_id uuid NOT NULL,
    day date NOT NULL,
    amount bigint NOT NULL,
    key text,
    line_id uuid
);

CREATE TABLE receipt_references (
    scope text NOT NULL,
    key text NOT NULL,
    receipt_id uuid NOT NULL
);

CREATE TABLE receipts (
    id uuid NOT NULL,
    number bigint,
    method text NOT NULL,
    amount bigint NOT NULL,
    unapplied_amount bigint NOT NULL,
    returned_amount bigint DEFAULT 0 NOT NULL,
    reversed_amount bigint DEFAULT 0 NOT NULL,
    reference text,
    received_on date NOT NULL,
    payer_name text,
    payer_id uuid,
    agent_id uuid,
    bank_account_id uuid,
    sheet_id uuid,
    reason text,
    letterhead_id integer NOT NULL,
    search_text text,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT receipts_amount_check CHECK ((amount > 0)),
    CONSTRAINT receipts_check CHECK ((((unapplied_amount + returned_amount) + reversed_amount) <= amount)),
    CONSTRAINT receipts_unapplied_amount_check CHECK ((unapplied_amount >= 0))
);

CREATE VIEW bank_matches AS
 SELECT DISTINCT ON (l.id) l.id AS line_id,
    l.bank_account_id,
    l.day,
    found.id,
    found.is_reported
   FROM bank_lines l,
    LATERAL ( SELECT bank_movements.id,
            false AS is_reported
           FROM bank_movements
          WHERE ((bank_movements.key = ANY (l.keys)) AND (bank_movements.amount = l.amount) AND (bank_movements.line_id IS NULL))
        UNION ALL
         SELECT r.id,
            true
           FROM receipt_references k,
            LATERAL ( SELECT receipts.id,
                    receipts.number,
                    receipts.method,
                    receipts.amount,
                    receipts.unapplied_amount,
                    receipts.returned_amount,
                    receipts.reversed_amount,
                    receipts.reference,
                    receipts.received_on,
                    receipts.payer_name,
                    receipts.payer_id,
                    receipts.agent_id,
                    receipts.bank_account_id,
                    receipts.sheet_id,
                    receipts.reason,
                    receipts.letterhead_id,
                    receipts.search_text,
                    receipts.created_at
                   FROM receipts
                  WHERE (receipts.id = k.receipt_id)
                 OFFSET 0) r
          WHERE ((k.key = ANY (l.keys)) AND (r.amount = l.amount) AND (r.number IS NULL))) found
  WHERE (l.settled_as IS NULL)
  ORDER BY l.id, found.is_reported, found.id;

CREATE TABLE benefit_versions (
    benefit_id uuid NOT NULL,
    version integer NOT NULL,
    details jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    information jsonb DEFAULT '{}'::jsonb NOT NULL
);

CREATE TABLE insurance_changes (
    id uuid NOT NULL,
    reservation_id uuid NOT NULL,
    price_id text,
    timing text NOT NULL,
    takes_effect_at timestamp with time zone NOT NULL,
    state text NOT NULL,
    actor_kind text NOT NULL,
    actor_id uuid,
    created_at timestamp with time zone NOT NULL,
    invoice_id text,
    restarted_item_id text,
    CONSTRAINT insurance_changes_state_check CHECK ((state = ANY (ARRAY['open'::text, 'done'::text, 'dropped'::text]))),
    CONSTRAINT insurance_changes_timing_check CHECK ((timing = ANY (ARRAY['immediate'::text, 'next_cycle'::text])))
);

CREATE TABLE stripe.invoices (
    id text NOT NULL,
    subscription_id text,
    status text NOT NULL,
    currency text NOT NULL,
    total bigint NOT NULL,
    amount_paid bigint NOT NULL,
    amount_remaining bigint NOT NULL,
    pre_payment_credit_notes_amount bigint NOT NULL,
    post_payment_credit_notes_amount bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    content_hash bytea NOT NULL,
    read_at timestamp with time zone NOT NULL,
    number text,
    billing_reason text,
    was_attempted boolean DEFAULT true NOT NULL,
    due_at timestamp with time zone,
    auto_advance boolean DEFAULT true NOT NULL,
    starting_balance bigint DEFAULT 0 NOT NULL
);

CREATE VIEW billed_invoices AS
 SELECT i.id,
    r.id AS reservation_id,
    r.location_id,
    i.status,
    i.currency,
    i.total,
    i.created_at,
        CASE i.status
            WHEN 'draft'::text THEN GREATEST(i.total, (0)::bigint)
            ELSE i.amount_remaining
        END AS amount_remaining,
    i.pre_payment_credit_notes_amount,
    i.post_payment_credit_notes_amount,
    ((i.status = ANY (ARRAY['draft'::text, 'open'::text])) AND (NOT r.is_unknown_to_stripe) AND ((i.status = 'draft'::text) OR COALESCE((i.due_at < now()), (i.was_attempted OR (NOT i.auto_advance))))) AS is_due
   FROM (stripe.invoices i
     JOIN reservations r ON ((r.stripe_subscription_id = i.subscription_id)))
  WHERE
        CASE i.status
            WHEN 'void'::text THEN false
            WHEN 'draft'::text THEN (NOT i.auto_advance)
            WHEN 'open'::text THEN ((NOT COALESCE((((r.last_known -> 'has_pending_update'::text) = 'true'::jsonb) AND ((r.last_known ->> 'latest_invoice_id'::text) = i.id)), false)) AND (NOT (EXISTS ( SELECT
               FROM insurance_changes c
              WHERE ((c.reservation_id = r.id) AND (c.state = 'open'::text) AND (i.billing_reason = 'subscription_update'::text))))))
            ELSE true
        END;

CREATE TABLE carrier_commissions (
    from_month date NOT NULL,
    basis_points integer NOT NULL,
    CONSTRAINT carrier_commissions_basis_points_check CHECK (((basis_points >= 0) AND (basis_points <= 10000)))
);

CREATE TABLE changed_records (
    policy_id uuid,
    user_id uuid
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='2000');

CREATE TABLE cover_periods (
    reservation_id uuid NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone,
    price_id text NOT NULL,
    amount_cents bigint NOT NULL,
    CONSTRAINT cover_periods_check CHECK ((ends_at > starts_at))
);

CREATE TABLE events (
    "position" bigint NOT NULL,
    id uuid NOT NULL,
    type text NOT NULL,
    user_id uuid NOT NULL,
    partner_id uuid,
    provider_id uuid,
    audience text NOT NULL,
    data jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE feed (
    is_only_row boolean DEFAULT true NOT NULL,
    last_position bigint DEFAULT 0 NOT NULL,
    last_stamp bigint NOT NULL,
    dead_cursors int8multirange DEFAULT '{}'::int8multirange NOT NULL,
    CONSTRAINT feed_is_only_row_check CHECK (is_only_row)
);

CREATE TABLE filed_parts (
    filing_id uuid NOT NULL,
    location_id uuid NOT NULL,
    currency text NOT NULL,
    net_due_cents bigint NOT NULL,
    substance bigint NOT NULL,
    reservation_ids uuid[] NOT NULL,
    substances bigint[] NOT NULL
);

CREATE TABLE gateway_items (
    key uuid NOT NULL,
    receipt_id uuid
);

CREATE TABLE gateway_refunds (
    id uuid NOT NULL,
    state text DEFAULT 'owed'::text NOT NULL,
    gateway_id text,
    calls integer DEFAULT 0 NOT NULL,
    CONSTRAINT gateway_refunds_state_check CHECK ((state = ANY (ARRAY['owed'::text, 'processed'::text, 'refused'::text])))
);

CREATE TABLE webhook_endpoints (
    id uuid NOT NULL,
    api_key_id uuid NOT NULL,
    url text NOT NULL,
    secret bytea NOT NULL,
    created_at timestamp with time zone NOT NULL,
    removed_at timestamp with time zone,
    switched_off_at timestamp with time zone,
    is_self_made boolean DEFAULT false NOT NULL,
    answered_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL
);

CREATE VIEW live_webhook_endpoints AS
 SELECT w.id,
    w.url,
    w.secret,
    k.partner_id,
    k.provider_ids,
    k.role,
    k.may_issue
   FROM (webhook_endpoints w
     JOIN api_keys k ON ((k.id = w.api_key_id)))
  WHERE ((w.removed_at IS NULL) AND (w.switched_off_at IS NULL) AND (EXISTS ( SELECT
           FROM api_keys live
          WHERE ((live.revoked_at IS NULL) AND ((live.id = k.id) OR ((live.partner_id = k.partner_id) AND (NOT w.is_self_made)))))));

CREATE TABLE outbox (
    id uuid NOT NULL,
    channel text NOT NULL,
    kind text NOT NULL,
    subject_id uuid NOT NULL,
    recipient text,
    endpoint_id uuid,
    payload jsonb NOT NULL,
    once_key text,
    can_wait boolean DEFAULT true NOT NULL,
    state text DEFAULT 'waiting'::text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    last_result text,
    due_at timestamp with time zone NOT NULL,
    leased_until timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    is_dismissed boolean DEFAULT false NOT NULL,
    lane uuid GENERATED ALWAYS AS (COALESCE(endpoint_id, '00000000-0000-0000-0000-000000000000'::uuid)) STORED NOT NULL,
    event_id uuid,
    scheduled_at timestamp with time zone,
    CONSTRAINT outbox_channel_check CHECK ((channel = ANY (ARRAY['mail'::text, 'webhook'::text]))),
    CONSTRAINT outbox_check CHECK ((((channel = 'mail'::text) = (recipient IS NOT NULL)) AND ((channel = 'webhook'::text) = (endpoint_id IS NOT NULL)))),
    CONSTRAINT outbox_state_check CHECK ((state = ANY (ARRAY['waiting'::text, 'sent'::text, 'failed'::text, 'dropped'::text])))
);

CREATE VIEW given_up_messages AS
 SELECT outbox.id
   FROM outbox
  WHERE ((outbox.state = 'failed'::text) AND (NOT outbox.is_dismissed) AND ((outbox.channel = 'mail'::text) OR (outbox.endpoint_id IN ( SELECT live_webhook_endpoints.id
           FROM live_webhook_endpoints))));

CREATE TABLE handover_links (
    user_id uuid NOT NULL,
    secret_hash bytea NOT NULL,
    issued_by uuid,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE holds (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    cause text NOT NULL,
    since timestamp with time zone NOT NULL,
    noticed_at timestamp with time zone NOT NULL,
    is_searched boolean NOT NULL,
    search_failure text,
    released_at timestamp with time zone,
    CONSTRAINT holds_cause_check CHECK ((cause = ANY (ARRAY['restore'::text, 'clock'::text])))
);

CREATE TABLE idempotent_answers (
    key_hash bytea NOT NULL,
    request_hash bytea NOT NULL,
    sealed_answer bytea NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE import_choices (
    scope text NOT NULL,
    choices jsonb NOT NULL
);

CREATE TABLE imported_families (
    user_id uuid NOT NULL,
    family_key text NOT NULL,
    fingerprint bytea NOT NULL
);

CREATE TABLE imported_records (
    import_id uuid NOT NULL,
    user_id uuid NOT NULL,
    is_new_member boolean NOT NULL,
    policy_id uuid
);

CREATE TABLE insurance_price_tiers (
    stripe_price_id text NOT NULL,
    coverage_limit_cents bigint NOT NULL,
    deductible_cents bigint NOT NULL
);

CREATE TABLE invoice_sync (
    only_row boolean DEFAULT true NOT NULL,
    since timestamp with time zone,
    after_id text,
    started_at timestamp with time zone,
    complete_up_to timestamp with time zone,
    CONSTRAINT invoice_sync_only_row_check CHECK (only_row)
);

CREATE TABLE issued_covers (
    policy_id uuid NOT NULL,
    amount bigint NOT NULL,
    commission_basis_points integer NOT NULL,
    tax_basis_points integer NOT NULL
);

CREATE TABLE jobs (
    key text NOT NULL,
    kind text NOT NULL,
    subject jsonb NOT NULL,
    due_at timestamp with time zone NOT NULL,
    queued_at timestamp with time zone NOT NULL,
    can_wait boolean DEFAULT false NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    last_failure text,
    leased_until timestamp with time zone,
    is_requeued boolean DEFAULT false NOT NULL
);

CREATE TABLE journal_entries (
    id uuid NOT NULL,
    number bigint NOT NULL,
    kind text NOT NULL,
    day date NOT NULL,
    moved_on date NOT NULL,
    entered_on date NOT NULL,
    amount bigint NOT NULL,
    method text,
    receipt_id uuid,
    reference text,
    note text,
    reverses uuid,
    entered_by uuid,
    created_at timestamp with time zone NOT NULL
);

ALTER TABLE journal_entries ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME journal_entries_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE journal_postings (
    entry_id uuid NOT NULL,
    place smallint NOT NULL,
    day date NOT NULL,
    ledger text NOT NULL,
    party_id uuid,
    policy_id uuid,
    amount bigint NOT NULL
);

CREATE TABLE journal_totals (
    day date NOT NULL,
    ledger text NOT NULL,
    party_id uuid,
    amount bigint NOT NULL,
    is_folded boolean DEFAULT false NOT NULL
);

CREATE TABLE report_filings (
    id uuid NOT NULL,
    month date NOT NULL,
    location_ids uuid[],
    report jsonb NOT NULL,
    pdf bytea NOT NULL,
    filed_by uuid,
    created_at timestamp with time zone NOT NULL
);

CREATE VIEW last_filings AS
 SELECT DISTINCT ON (f.month, l.id) f.month,
    l.id AS location_id,
    f.id AS filing_id,
    f.created_at
   FROM (report_filings f
     JOIN locations l ON (COALESCE((l.id = ANY (f.location_ids)), true)))
  ORDER BY f.month, l.id, f.created_at DESC, f.id DESC;

CREATE TABLE leases (
    subject_id uuid NOT NULL,
    holder uuid NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE letterheads (
    id integer NOT NULL,
    organisation jsonb NOT NULL,
    insurers jsonb NOT NULL
);

ALTER TABLE letterheads ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME letterheads_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE listed_members (
    id uuid NOT NULL,
    partner_id uuid NOT NULL,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    stamp bigint NOT NULL
);

CREATE TABLE listed_policies (
    id uuid NOT NULL,
    partner_id uuid,
    provider_id uuid NOT NULL,
    status text NOT NULL,
    standing text,
    created_at timestamp with time zone NOT NULL,
    stamp bigint NOT NULL
);

CREATE VIEW live_renewals AS
 SELECT insurance_policies.id,
    insurance_policies.renewal_of,
    insurance_policies.status,
    insurance_policies.start_date
   FROM insurance_policies
  WHERE (insurance_policies.status <> ALL (ARRAY['rejected'::text, 'cancelled'::text]));

CREATE TABLE lost_rentals (
    id uuid NOT NULL,
    checkout_session_id text NOT NULL,
    subscription_id text NOT NULL,
    customer_id text NOT NULL,
    user_id uuid,
    studio_id uuid,
    invitation_id uuid,
    start_date date NOT NULL,
    insurance_price_id text,
    has_ended boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    closed_at timestamp with time zone
);

CREATE TABLE mailed_links (
    secret_hash bytea NOT NULL,
    purpose text NOT NULL,
    user_id uuid NOT NULL,
    address text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    CONSTRAINT mailed_links_purpose_check CHECK ((purpose = ANY (ARRAY['verify_address'::text, 'reset_password'::text, 'change_address'::text])))
);

CREATE TABLE member_imports (
    id uuid NOT NULL,
    benefit_id uuid,
    families integer NOT NULL,
    policies integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    undone_at timestamp with time zone
);

CREATE TABLE member_uploads (
    id uuid NOT NULL,
    file_name text NOT NULL,
    file bytea,
    options jsonb NOT NULL,
    report jsonb NOT NULL,
    expires_at timestamp with time zone DEFAULT (now() + '1 day'::interval) NOT NULL,
    layout jsonb DEFAULT '{"choices": {}, "questions": []}'::jsonb NOT NULL
);

CREATE TABLE mrns (
    id uuid NOT NULL,
    dependant_id uuid NOT NULL,
    benefit_provider_id uuid NOT NULL,
    external_mrn jsonb,
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE new_events (
    id uuid NOT NULL,
    type text NOT NULL,
    subject_id uuid NOT NULL,
    user_id uuid NOT NULL,
    provider_id uuid,
    audience text NOT NULL,
    data jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    serial bigint NOT NULL,
    CONSTRAINT new_events_audience_check CHECK ((audience = ANY (ARRAY['all'::text, 'issuers'::text, 'issuer'::text, 'admins'::text])))
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='2000');

ALTER TABLE new_events ALTER COLUMN serial ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME new_events_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE stripe.reversals (
    id text NOT NULL,
    kind text NOT NULL,
    payment_id text NOT NULL,
    invoice_id text,
    status text NOT NULL,
    amount bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    read_at timestamp with time zone NOT NULL,
    counts boolean GENERATED ALWAYS AS ((status = ANY (ARRAY['succeeded'::text, 'pending'::text, 'needs_response'::text, 'under_review'::text, 'lost'::text]))) STORED NOT NULL,
    CONSTRAINT reversals_kind_check CHECK ((kind = ANY (ARRAY['refund'::text, 'dispute'::text])))
);

CREATE VIEW open_disputes AS
 SELECT r.id AS reservation_id,
    v.invoice_id,
    v.amount,
    (NOT v.counts) AS is_inquiry
   FROM ((stripe.reversals v
     JOIN stripe.invoices i ON ((i.id = v.invoice_id)))
     JOIN reservations r ON ((r.stripe_subscription_id = i.subscription_id)))
  WHERE ((v.status = ANY (ARRAY['needs_response'::text, 'under_review'::text, 'warning_needs_response'::text, 'warning_under_review'::text])) OR ((v.status = 'lost'::text) AND (i.post_payment_credit_notes_amount < LEAST(v.amount, (i.total - i.pre_payment_credit_notes_amount)))));

CREATE VIEW open_searches AS
 SELECT holds.id,
    holds.since,
    holds.search_failure,
    holds.released_at
   FROM holds
  WHERE ((NOT holds.is_searched) AND ((holds.released_at IS NULL) OR (holds.released_at > (( SELECT installation.clock_seen_at
           FROM installation) - '30 days'::interval))));

CREATE TABLE order_totals (
    created_in timestamp with time zone NOT NULL,
    benefit_provider_id uuid NOT NULL,
    state text NOT NULL,
    orders bigint NOT NULL,
    amount bigint NOT NULL,
    refunded bigint NOT NULL,
    is_folded boolean DEFAULT false NOT NULL
);

CREATE TABLE organisation (
    only_row boolean DEFAULT true NOT NULL,
    name text,
    upi_address text,
    bank_account_name text,
    bank_account_number text,
    bank_ifsc text,
    bank_name text,
    counter_instructions text,
    top_up_instructions text,
    top_up_url text,
    revision integer DEFAULT 1 NOT NULL,
    address text,
    support_phone text,
    support_email text,
    support_hours text,
    accent_colour text,
    logo_id uuid,
    sells_health boolean DEFAULT true NOT NULL,
    rents_studios boolean DEFAULT true NOT NULL,
    public_catalogue boolean DEFAULT true NOT NULL,
    requires_second_factor boolean DEFAULT false NOT NULL,
    privacy_notice text,
    retention_years integer DEFAULT 10 NOT NULL,
    privacy_version integer DEFAULT 1 NOT NULL,
    translations jsonb DEFAULT '{}'::jsonb NOT NULL,
    country text DEFAULT 'IN'::text NOT NULL,
    time_zone text,
    languages text[],
    CONSTRAINT organisation_only_row_check CHECK (only_row)
);

CREATE VIEW overdue_invoices AS
 SELECT billed_invoices.id,
    billed_invoices.reservation_id,
    billed_invoices.location_id,
    billed_invoices.currency,
    billed_invoices.amount_remaining,
    billed_invoices.created_at
   FROM billed_invoices
  WHERE (billed_invoices.is_due AND (billed_invoices.amount_remaining > 0));

CREATE TABLE own_policies (
    reservation_id uuid NOT NULL,
    insurer text NOT NULL,
    number text NOT NULL,
    expires_on date NOT NULL,
    stage text NOT NULL,
    CONSTRAINT own_policies_stage_check CHECK ((stage = ANY (ARRAY['valid'::text, 'expiring'::text, 'expired'::text])))
);

CREATE VIEW parts_of_filings AS
 SELECT f.id AS filing_id,
    ((part.value ->> 'id'::text))::uuid AS location_id,
    (line.value ->> 'currency'::text) AS currency,
    (sum((((line.value ->> 'paid_cents'::text))::bigint - ((line.value ->> 'commission_cents'::text))::bigint)))::bigint AS net_due_cents,
    bit_xor(substance.substance) AS substance,
    array_agg(((line.value ->> 'reservation_id'::text))::uuid) AS reservation_ids,
    array_agg(substance.substance) AS substances
   FROM report_filings f,
    LATERAL jsonb_array_elements((f.report -> 'locations'::text)) part(value),
    LATERAL jsonb_array_elements((part.value -> 'rows'::text)) line(value),
    LATERAL substance_of(f.month, line.value) substance(substance)
  GROUP BY f.id, ((part.value ->> 'id'::text))::uuid, (line.value ->> 'currency'::text);

CREATE TABLE payment_differences (
    id uuid NOT NULL,
    kind text NOT NULL,
    method text NOT NULL,
    user_id uuid,
    policy_id uuid,
    wallet_account_id text,
    amount bigint NOT NULL,
    recorded_amount bigint NOT NULL,
    reference text,
    purpose text,
    repeated_by uuid,
    created_at timestamp with time zone NOT NULL,
    closed_at timestamp with time zone,
    CONSTRAINT payment_differences_kind_check CHECK ((kind = ANY (ARRAY['entered'::text, 'unplaced'::text, 'mismatch'::text, 'unknown_refund'::text]))),
    CONSTRAINT payment_differences_method_check CHECK ((method = ANY (ARRAY['wallet'::text, 'online'::text])))
);

CREATE TABLE payment_reports (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    method text NOT NULL,
    amount bigint NOT NULL,
    reference text NOT NULL,
    received_on date NOT NULL,
    state text NOT NULL,
    reason text,
    created_at timestamp with time zone NOT NULL,
    receipt_id uuid NOT NULL,
    CONSTRAINT payment_reports_amount_check CHECK ((amount > 0)),
    CONSTRAINT payment_reports_state_check CHECK ((state = ANY (ARRAY['reported'::text, 'confirmed'::text, 'declined'::text, 'withdrawn'::text])))
);

CREATE TABLE payouts (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    amount bigint NOT NULL,
    reason text NOT NULL,
    since date NOT NULL,
    reference text,
    made_at timestamp with time zone,
    CONSTRAINT payouts_check CHECK (((reference IS NULL) = (made_at IS NULL)))
);

CREATE VIEW policies_to_list AS
 SELECT p.id,
    ( SELECT u.partner_id
           FROM users u
          WHERE ((u.id = p.primary_user_id) AND (u.partner_id IS NOT NULL) AND (member_status(u.*) = ANY (ARRAY['active'::text, 'died'::text])))) AS partner_id,
    p.provider_id,
    p.status,
    ( SELECT premium_accounts.standing
           FROM premium_accounts
          WHERE (premium_accounts.id = p.id)) AS standing,
    p.created_at
   FROM insurance_policies p;

CREATE TABLE policy_members (
    policy_id uuid NOT NULL,
    dependant_id uuid NOT NULL,
    "position" smallint NOT NULL,
    priced_age smallint NOT NULL,
    mrn_id uuid NOT NULL
);

CREATE TABLE policy_requests (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    kind text NOT NULL,
    state text NOT NULL,
    asked_on date NOT NULL,
    quote jsonb NOT NULL,
    decided_on date,
    daily_premium_before bigint,
    created_at timestamp with time zone NOT NULL,
    effective_date date,
    CONSTRAINT policy_requests_kind_check CHECK ((kind = ANY (ARRAY['cancellation'::text, 'change'::text]))),
    CONSTRAINT policy_requests_state_check CHECK ((state = ANY (ARRAY['waiting'::text, 'approved'::text, 'declined'::text, 'withdrawn'::text])))
);

CREATE TABLE policy_reviews (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    dependant_id uuid NOT NULL,
    kind text NOT NULL,
    accepted jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT policy_reviews_kind_check CHECK ((kind = ANY (ARRAY['renamed'::text, 'plan_misfit'::text])))
);

CREATE TABLE policy_totals (
    sold_in timestamp with time zone NOT NULL,
    policies bigint NOT NULL,
    is_folded boolean DEFAULT false NOT NULL
);

CREATE TABLE policy_upload_lines (
    id uuid NOT NULL,
    upload_id uuid NOT NULL,
    line jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE policy_uploads (
    id uuid NOT NULL,
    file_name text NOT NULL,
    file bytea NOT NULL,
    date_order text NOT NULL,
    stage text NOT NULL,
    percent smallint DEFAULT 0 NOT NULL,
    counts jsonb,
    alive_at timestamp with time zone NOT NULL,
    allows_unusual_dates boolean DEFAULT false NOT NULL,
    layout jsonb,
    previewed bigint,
    CONSTRAINT policy_uploads_stage_check CHECK ((stage = ANY (ARRAY['checking'::text, 'checked'::text, 'applying'::text, 'applied'::text, 'interrupted'::text])))
);

CREATE TABLE stripe.credit_note_lines (
    credit_note_id text NOT NULL,
    id text NOT NULL,
    invoice_line_id text,
    net_amount bigint NOT NULL
);

CREATE TABLE stripe.credit_notes (
    id text NOT NULL,
    invoice_id text NOT NULL,
    status text NOT NULL,
    total bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    refunded_amount bigint DEFAULT 0 NOT NULL
);

CREATE TABLE stripe.invoice_lines (
    invoice_id text NOT NULL,
    id text NOT NULL,
    price_id text,
    product_id text,
    is_insurance boolean NOT NULL,
    is_proration boolean NOT NULL,
    amount bigint NOT NULL,
    net_amount bigint NOT NULL,
    period_start timestamp with time zone NOT NULL,
    period_end timestamp with time zone NOT NULL
);

CREATE VIEW premium_lines AS
 SELECT i.reservation_id,
    l.invoice_id,
    l.price_id,
    l.period_start,
    l.period_end,
    l.is_proration,
    i.status AS invoice_status,
    GREATEST(l.net_amount, (0)::bigint) AS premium_cents,
    (GREATEST((- l.net_amount), (0)::bigint) + returned.credit_cents) AS credit_cents,
    ((((round((((l.net_amount - credited.cents))::numeric * whole.settled_share)))::bigint - taken.refunded_cents) - taken.disputed_cents) + twice.cents) AS paid_cents,
    LEAST((taken.refunded_cents + credited.refunded_cents), GREATEST(returned.credit_cents, (0)::bigint)) AS refunded_cents,
    returned.disputed_cents,
    array_remove(ARRAY[
        CASE i.status
            WHEN 'paid'::text THEN NULL::text
            WHEN 'uncollectible'::text THEN 'written_off_invoice'::text
            ELSE 'unpaid_invoice'::text
        END,
        CASE
            WHEN credited.names_no_line THEN 'unassigned_credit_note'::text
            ELSE NULL::text
        END,
        CASE
            WHEN (taken.refunded_cents <> 0) THEN 'unassigned_refund'::text
            ELSE NULL::text
        END,
        CASE
            WHEN (twice.cents > 0) THEN 'returned_twice'::text
            ELSE NULL::text
        END,
        CASE
            WHEN taken.is_undecided THEN 'open_dispute'::text
            ELSE NULL::text
        END,
        CASE
            WHEN (taken.is_lost AND (taken.disputed_cents <> 0)) THEN 'lost_dispute'::text
            ELSE NULL::text
        END], NULL::text) AS concerns
   FROM ((((((billed_invoices i
     JOIN stripe.invoice_lines l ON (((l.invoice_id = i.id) AND l.is_insurance AND (l.amount <> 0))))
     CROSS JOIN LATERAL ( SELECT (i.pre_payment_credit_notes_amount + i.post_payment_credit_notes_amount) AS credited_amount,
                CASE
                    WHEN ((i.status = 'paid'::text) OR (i.total <= i.pre_payment_credit_notes_amount)) THEN (1)::numeric
                    ELSE GREATEST((0)::numeric, ((1)::numeric - ((i.amount_remaining)::numeric / ((i.total - i.pre_payment_credit_notes_amount))::numeric)))
                END AS settled_share) whole)
     CROSS JOIN LATERAL ( SELECT (COALESCE(round(sum(own.cents)), (0)::numeric))::bigint AS cents,
            (COALESCE(round(sum(((own.cents * (n.refunded_amount)::numeric) / (NULLIF(n.total, 0))::numeric))), (0)::numeric))::bigint AS refunded_cents,
            bool_or((c.invoice_line_id IS NULL)) AS names_no_line
           FROM ((stripe.credit_notes n
             LEFT JOIN stripe.credit_note_lines c ON ((c.credit_note_id = n.id)))
             CROSS JOIN LATERAL ( SELECT
                        CASE
                            WHEN (c.invoice_line_id = l.id) THEN (c.net_amount)::numeric
                            WHEN (c.invoice_line_id IS NULL) THEN (((COALESCE(c.net_amount, n.total))::numeric * (l.net_amount)::numeric) / (NULLIF(i.total, 0))::numeric)
                            ELSE NULL::numeric
                        END AS cents) own)
          WHERE ((whole.credited_amount > 0) AND (n.invoice_id = l.invoice_id) AND (n.status = 'issued'::text))) credited)
     CROSS JOIN LATERAL ( SELECT (round(((amounts.rest)::numeric * LEAST((amounts.refunded / (amounts.left_over)::numeric), (1)::numeric))))::bigint AS refunded_cents,
            ((round(((amounts.rest)::numeric * LEAST(((amounts.refunded + amounts.disputed) / (amounts.left_over)::numeric), (1)::numeric))) - round(((amounts.rest)::numeric * LEAST((amounts.refunded / (amounts.left_over)::numeric), (1)::numeric)))))::bigint AS disputed_cents,
            amounts.is_undecided,
            amounts.is_lost
           FROM ( SELECT (l.net_amount - credited.cents) AS rest,
                    GREATEST((i.total - whole.credited_amount), (1)::bigint) AS left_over,
                    GREATEST((0)::numeric, (sum(v.amount) FILTER (WHERE (v.kind = 'refund'::text)) - ( SELECT COALESCE(sum(n.refunded_amount), (0)::numeric) AS "coalesce"
                           FROM stripe.credit_notes n
                          WHERE ((whole.credited_amount > 0) AND (n.invoice_id = l.invoice_id) AND (n.status = 'issued'::text))))) AS refunded,
                    COALESCE(sum(v.amount) FILTER (WHERE (v.kind = 'dispute'::text)), (0)::numeric) AS disputed,
                    bool_or((v.status = ANY (ARRAY['needs_response'::text, 'under_review'::text]))) AS is_undecided,
                    bool_or((v.status = 'lost'::text)) AS is_lost
                   FROM stripe.reversals v
                  WHERE ((v.invoice_id = l.invoice_id) AND v.counts)) amounts) taken)
     CROSS JOIN LATERAL ( SELECT
                CASE
                    WHEN ((l.net_amount > 0) AND (i.status = 'paid'::text) AND (whole_return.gone > 0)) THEN GREATEST((0)::bigint, ( SELECT LEAST(whole_return.gone, ((whole_return.gone - l.net_amount) - g.net_amount)) AS "least"
                       FROM (billed_invoices later
                         JOIN stripe.invoice_lines g ON ((g.invoice_id = later.id)))
                      WHERE ((later.reservation_id = i.reservation_id) AND (g.net_amount < 0) AND (g.price_id = l.price_id) AND (g.period_end = l.period_end) AND (g.period_start >= l.period_start) AND (later.id <> i.id) AND (later.created_at >= i.created_at) AND (NOT (EXISTS ( SELECT
                               FROM stripe.reversals
                              WHERE ((reversals.invoice_id = later.id) AND reversals.counts)))))
                      ORDER BY g.period_start
                     LIMIT 1))
                    ELSE (0)::bigint
                END AS cents
           FROM ( SELECT ((credited.cents + taken.refunded_cents) + taken.disputed_cents) AS gone) whole_return
         OFFSET 0) twice)
     CROSS JOIN LATERAL ( SELECT GREATEST((taken.disputed_cents - twice.cents), LEAST(taken.disputed_cents, (0)::bigint)) AS disputed_cents,
            ((credited.cents + taken.refunded_cents) - GREATEST((twice.cents - GREATEST(taken.disputed_cents, (0)::bigint)), (0)::bigint)) AS credit_cents) returned);

CREATE VIEW present_letterhead AS
 SELECT jsonb_build_object('name', organisation.name, 'address', organisation.address, 'support_phone', organisation.support_phone, 'support_email', organisation.support_email, 'support_hours', organisation.support_hours, 'accent_colour', organisation.accent_colour, 'logo_id', organisation.logo_id, 'translations', organisation.translations) AS organisation,
    ( SELECT COALESCE(jsonb_object_agg(benefit_providers.id, benefit_providers.name), '{}'::jsonb) AS "coalesce"
           FROM benefit_providers) AS insurers
   FROM organisation;

CREATE TABLE purchase_drafts (
    user_id uuid NOT NULL,
    benefit_id uuid NOT NULL,
    application jsonb NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE SEQUENCE receipt_numbers
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE refunds (
    id uuid NOT NULL,
    order_id uuid NOT NULL,
    amount bigint NOT NULL,
    wallet_refund_id text,
    created_at timestamp with time zone NOT NULL,
    batch timestamp with time zone DEFAULT now() NOT NULL,
    calls integer DEFAULT 0 NOT NULL,
    CONSTRAINT refunds_amount_check CHECK ((amount > 0))
);

CREATE VIEW rental_cover AS
 SELECT c.reservation_id,
    c.starts_at,
    LEAST(c.ends_at, r.ends_at) AS ends_at,
    c.price_id,
    c.amount_cents,
    t.coverage_limit_cents,
    t.deductible_cents
   FROM ((cover_periods c
     JOIN reservations r ON ((r.id = c.reservation_id)))
     LEFT JOIN insurance_price_tiers t ON ((t.stripe_price_id = c.price_id)))
  WHERE (c.starts_at < COALESCE(r.ends_at, 'infinity'::timestamp with time zone));

CREATE TABLE second_factors (
    user_id uuid NOT NULL,
    sealed_secret bytea NOT NULL,
    begun_in uuid,
    last_step bigint DEFAULT 0 NOT NULL,
    recovery_hashes bytea[] DEFAULT '{}'::bytea[] NOT NULL,
    challenge_hash bytea,
    challenge_expires_at timestamp with time zone
);

CREATE TABLE sessions (
    id uuid NOT NULL,
    kind text NOT NULL,
    user_id uuid,
    api_key_id uuid,
    cookie_hash bytea,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    token_hash bytea,
    issued_by uuid,
    CONSTRAINT sessions_check CHECK (((user_id IS NOT NULL) OR (api_key_id IS NOT NULL))),
    CONSTRAINT sessions_check1 CHECK (((kind = 'browser'::text) = (cookie_hash IS NOT NULL))),
    CONSTRAINT sessions_check2 CHECK (((kind = 'token'::text) = (token_hash IS NOT NULL))),
    CONSTRAINT sessions_kind_check CHECK ((kind = ANY (ARRAY['browser'::text, 'token'::text])))
);

CREATE TABLE setup_links (
    secret_hash bytea NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE sign_in_attempts (
    key_hash bytea NOT NULL,
    attempts integer NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    account_hash bytea
);

CREATE TABLE sign_in_links (
    secret_hash bytea NOT NULL,
    user_id uuid NOT NULL,
    api_key_id uuid,
    expires_at timestamp with time zone NOT NULL,
    issued_by uuid
);

ALTER TABLE stale_months ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME stale_months_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE statement_uploads (
    id uuid NOT NULL,
    options jsonb NOT NULL,
    file bytea NOT NULL,
    expires_at timestamp with time zone DEFAULT (now() + '1 day'::interval) NOT NULL
);

CREATE VIEW stored_secrets AS
 SELECT 'endpoint'::text AS kind,
    uuid_send(webhook_endpoints.id) AS id,
    webhook_endpoints.secret AS value
   FROM webhook_endpoints
  WHERE (webhook_endpoints.removed_at IS NULL)
UNION ALL
 SELECT 'factor'::text AS kind,
    uuid_send(second_factors.user_id) AS id,
    second_factors.sealed_secret AS value
   FROM second_factors
UNION ALL
 SELECT 'answer'::text AS kind,
    idempotent_answers.key_hash AS id,
    idempotent_answers.sealed_answer AS value
   FROM idempotent_answers
  WHERE (idempotent_answers.expires_at > now());

CREATE TABLE stripe_customers (
    id text NOT NULL,
    user_id uuid NOT NULL,
    currency text NOT NULL,
    card_id text,
    portal_opened_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE stripe_events (
    id text NOT NULL,
    type text NOT NULL,
    object_id text NOT NULL,
    received_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE told_invoices (
    id text NOT NULL
);

CREATE TABLE unwritten_rolls (
    policy_id uuid NOT NULL
);

CREATE TABLE uploaded_files (
    id uuid NOT NULL,
    name text NOT NULL,
    content bytea NOT NULL,
    content_hash bytea NOT NULL
);
ALTER TABLE ONLY uploaded_files ALTER COLUMN content SET STORAGE EXTERNAL;

CREATE TABLE verification_links (
    token text NOT NULL,
    policy_id uuid NOT NULL,
    is_on_certificate boolean NOT NULL
);

CREATE VIEW waiting_cancellations AS
 SELECT policy_requests.policy_id
   FROM policy_requests
  WHERE ((policy_requests.state = 'waiting'::text) AND (policy_requests.kind = 'cancellation'::text));

CREATE TABLE wallet_checks (
    account_id text NOT NULL,
    user_id uuid NOT NULL,
    tried_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    compared_at timestamp with time zone,
    failure text
);

CREATE VIEW records.addressees AS
 SELECT u.id,
    u.partner_id,
        CASE
            WHEN u.active THEN COALESCE(u.email, u.sign_in_email)
            ELSE ( SELECT deaths.write_to_email
               FROM deaths
              WHERE ((deaths.user_id = u.id) AND deaths.is_holder))
        END AS address
   FROM users u;

CREATE VIEW records.api_keys AS
 SELECT api_keys.id,
    api_keys.name,
    api_keys.role,
    api_keys.provider_ids,
    api_keys.hint,
    api_keys.created_at,
    api_keys.revoked_at,
    api_keys.admin_id,
    api_keys.may_issue
   FROM api_keys;

CREATE VIEW records.audit_events AS
 SELECT e.id,
    e.subject_kind,
    e.subject_id,
    e.action,
    e.actor_kind,
    e.actor_id,
    e.changes,
    e.note,
    e.created_at,
    COALESCE(( SELECT COALESCE(u.staff_name, u.sign_in_email) AS "coalesce"
           FROM users u
          WHERE (u.id = e.actor_id)), ( SELECT k.name
           FROM api_keys k
          WHERE (k.id = e.actor_id))) AS actor_name,
    e.via_id,
        CASE
            WHEN (e.via_id IS NOT NULL) THEN COALESCE(( SELECT u.staff_name
               FROM users u
              WHERE (u.id = e.via_id)), ( SELECT k.name
               FROM api_keys k
              WHERE (k.id = e.via_id)))
            ELSE NULL::text
        END AS via_name,
        CASE e.subject_kind
            WHEN 'benefit'::text THEN ( SELECT benefits.name
               FROM benefits
              WHERE (benefits.id = e.subject_id))
            WHEN 'provider'::text THEN ( SELECT benefit_providers.name
               FROM benefit_providers
              WHERE (benefit_providers.id = e.subject_id))
            WHEN 'location'::text THEN ( SELECT locations.name
               FROM locations
              WHERE (locations.id = e.subject_id))
            WHEN 'studio'::text THEN ( SELECT studios.name
               FROM studios
              WHERE (studios.id = e.subject_id))
            WHEN 'api_key'::text THEN ( SELECT api_keys.name
               FROM api_keys
              WHERE (api_keys.id = e.subject_id))
            ELSE NULL::text
        END AS subject_name
   FROM audit_events e;

CREATE VIEW records.bank_lines AS
 SELECT l.id,
    l.bank_account_id,
    l.day,
    l.amount,
    l.balance,
    l.narration,
    l.reference,
    l.settled_as,
    l.created_at,
        CASE
            WHEN (l.settled_as IS NULL) THEN 'unmatched'::text
            ELSE 'settled'::text
        END AS state,
    m.id AS entry_id,
    ( SELECT receipts.id
           FROM receipts
          WHERE (receipts.id = m.id)) AS receipt_id
   FROM (bank_lines l
     LEFT JOIN bank_movements m ON ((m.line_id = l.id)));

CREATE VIEW records.benefit_stamps AS
 SELECT b.id,
    (ROW(b.xmin, p.xmin))::text AS stamp
   FROM (benefits b
     JOIN benefit_providers p ON ((p.id = b.provider_id)));

CREATE VIEW records.benefits AS
 SELECT b.id,
    b.name,
    b.provider_id,
    b.benefit_type,
    b.status,
    b.version,
    b.revision,
    b.created_at,
    json_build_object('id', p.id, 'name', p.name) AS provider,
    ( SELECT v.details
           FROM benefit_versions v
          WHERE ((v.benefit_id = b.id) AND (v.version = b.version))) AS benefit_details,
    p.registers_patients,
    b.tax_basis_points,
    ( SELECT v.information
           FROM benefit_versions v
          WHERE ((v.benefit_id = b.id) AND (v.version = b.version))) AS information
   FROM (benefits b
     JOIN benefit_providers p ON ((p.id = b.provider_id)));

CREATE VIEW records.callers AS
 SELECT s.id AS session_id,
    s.kind,
    s.cookie_hash,
    s.user_id,
    u.role,
    s.api_key_id,
    k.partner_id,
    k.provider_ids,
    u.language,
    s.token_hash,
    s.issued_by,
    u.has_second_factor
   FROM ((sessions s
     LEFT JOIN LATERAL ( SELECT users.role,
            users.language,
            users.has_second_factor
           FROM users
          WHERE ((s.user_id IS NOT NULL) AND (users.id = s.user_id) AND users.active)
         OFFSET 0) u ON (true))
     LEFT JOIN LATERAL ( SELECT api_keys.partner_id,
            api_keys.provider_ids,
            api_keys.revoked_at
           FROM api_keys
          WHERE ((s.api_key_id IS NOT NULL) AND (api_keys.id = s.api_key_id))
         OFFSET 0) k ON (true))
  WHERE ((s.expires_at > now()) AND (k.revoked_at IS NULL));

CREATE VIEW records.contacts AS
 SELECT users.id,
    users.phone,
    COALESCE(users.email, users.sign_in_email) AS email,
    users.address
   FROM users
  WHERE (users.phone IS NOT NULL);

CREATE VIEW records.covers AS
 SELECT p.id,
    p.primary_user_id,
    p.benefit_id,
    p.status,
    p.external_policy_id,
    p.start_date,
    p.end_date,
    p.plan_code,
    p.premium_amounts,
    p.created_at,
    p.activated_at,
    ( SELECT a.history
           FROM premium_accounts a
          WHERE (a.id = p.id)) AS history,
    p.renewal_of,
    ARRAY( SELECT policy_members.dependant_id
           FROM policy_members
          WHERE (policy_members.policy_id = p.id)
          ORDER BY policy_members."position") AS people
   FROM insurance_policies p;

CREATE VIEW records.holdings AS
 SELECT insurance_policies.primary_user_id AS user_id
   FROM insurance_policies
UNION ALL
 SELECT reservations.user_id
   FROM reservations;

CREATE VIEW records.invitations AS
 SELECT i.id,
    s.id AS "studioId",
    s.name AS "studioName",
    s.location_id AS "locationId",
    i.email,
    i.billing_day AS "billingDay",
    i.insurance_price_id AS "insurancePriceId",
    i.state,
    i.expires_at AS "expiresAt",
    i.created_at AS "createdAt"
   FROM (migration_invitations i
     JOIN studios s ON ((s.id = i.studio_id)));

CREATE VIEW records.journal_entries AS
 SELECT e.id,
    e.number,
    e.kind,
    e.day,
    e.moved_on,
    e.entered_on,
    e.amount,
    e.method,
    e.reference,
    e.note,
    e.receipt_id,
    ( SELECT written_receipt_number(receipts.number) AS written_receipt_number
           FROM receipts
          WHERE (receipts.id = e.receipt_id)) AS receipt_number,
    ( SELECT users.staff_name
           FROM users
          WHERE (users.id = e.entered_by)) AS entered_by_name,
    (EXISTS ( SELECT
           FROM journal_entries r
          WHERE (r.reverses = e.id)
         OFFSET 0)) AS is_reversed,
    e.created_at,
    ( SELECT json_agg(json_build_object('ledger', journal_postings.ledger, 'party_id', journal_postings.party_id, 'policy_id', journal_postings.policy_id, 'amount', journal_postings.amount) ORDER BY journal_postings.place) AS json_agg
           FROM journal_postings
          WHERE (journal_postings.entry_id = e.id)) AS postings
   FROM journal_entries e;

CREATE VIEW records.listed_accounts AS
 SELECT a.id,
    a.id AS policy_id,
    a.due_amount,
    a.credit_amount,
    a.due_since,
    a.autopay,
    p.primary_user_id AS user_id,
    p.status,
    ( SELECT rtrim(((d.first_name || ' '::text) || d.last_name)) AS rtrim
           FROM dependants d
          WHERE ((d.user_id = p.primary_user_id) AND (d.relationship = 'self'::text))) AS holder_name,
    ( SELECT b.name
           FROM benefits b
          WHERE (b.id = a.benefit_id)) AS benefit_name
   FROM (premium_accounts a
     JOIN insurance_policies p USING (id));

CREATE VIEW records.orders AS
 SELECT o.id,
    o.policy_id,
    ('insurance_policy:'::text || o.policy_id) AS benefit_entity_id,
    o.benefit_provider_id,
    o.user_id,
    o.premium_period,
    o.for_date,
    o.amount,
    o.currency,
    concat_ws(':'::text, o.state, o.payment_id) AS wallet_txn_data,
        CASE o.state
            WHEN 'failed'::text THEN o.failure_reason
            ELSE NULL::text
        END AS failure_reason,
    refunded.amount AS refunded_amount,
    ((o.refund_amount)::numeric - refunded.amount) AS refund_pending_amount,
    o.paid_at,
    o.created_at,
    o.last_modified_at
   FROM (orders o
     CROSS JOIN LATERAL ( SELECT COALESCE(sum(f.amount), (0)::numeric) AS amount
           FROM refunds f
          WHERE ((o.refund_amount > 0) AND (f.order_id = o.id) AND ((f.wallet_refund_id IS NOT NULL) OR ( SELECT (y.made_at IS NOT NULL)
                   FROM payouts y
                  WHERE (y.id = f.id))))) refunded);

CREATE VIEW records.listed_orders AS
 SELECT o.id,
    ( SELECT to_json(r.*) AS to_json
           FROM records.orders r
          WHERE (r.id = o.id)) AS "order",
        CASE o.state
            WHEN 'pending'::text THEN o.failure_reason
            ELSE NULL::text
        END AS last_trouble,
    ( SELECT rtrim(((d.first_name || ' '::text) || d.last_name)) AS rtrim
           FROM dependants d
          WHERE ((d.user_id = o.user_id) AND (d.relationship = 'self'::text))) AS member_name,
    ( SELECT p.name
           FROM benefit_providers p
          WHERE (p.id = o.benefit_provider_id)) AS provider_name
   FROM orders o;

CREATE VIEW records.lost_rentals AS
 SELECT l.id,
    l.subscription_id,
    l.customer_id,
    l.user_id,
    l.studio_id,
    l.start_date,
    l.has_ended,
    l.created_at,
    l.closed_at,
    ( SELECT s.name
           FROM studios s
          WHERE (s.id = l.studio_id)) AS studio_name
   FROM lost_rentals l;

CREATE VIEW records.mail_languages AS
 SELECT users.id,
    users.language
   FROM users
UNION ALL
 SELECT p.id,
    u.language
   FROM (insurance_policies p
     JOIN users u ON ((u.id = p.primary_user_id)))
UNION ALL
 SELECT r.id,
    u.language
   FROM (reservations r
     JOIN users u ON ((u.id = r.user_id)))
UNION ALL
 SELECT i.id,
    u.language
   FROM (migration_invitations i
     JOIN users u ON ((u.sign_in_email = i.email)));

CREATE VIEW records.member_imports AS
 SELECT i.id,
    i.benefit_id,
    i.families,
    i.policies,
    i.created_at,
    i.undone_at,
    ( SELECT benefits.name
           FROM benefits
          WHERE (benefits.id = i.benefit_id)) AS benefit_name
   FROM member_imports i;

CREATE VIEW records.memberships AS
 SELECT u.id,
    u.partner_id,
    u.active,
    u.agent_id,
    ((NOT u.active) AND (u.erased_at IS NULL) AND (EXISTS ( SELECT
           FROM deaths
          WHERE ((deaths.user_id = u.id) AND deaths.is_holder)))) AS has_died
   FROM users u
  WHERE (u.role = 'member'::text);

CREATE VIEW records.messages AS
 SELECT m.id,
    m.channel,
    m.kind,
    m.state,
    m.attempts,
    m.last_result,
    m.due_at,
    m.created_at,
    COALESCE(m.recipient, ( SELECT w.url
           FROM webhook_endpoints w
          WHERE (w.id = m.endpoint_id))) AS recipient
   FROM outbox m;

CREATE VIEW records.partner_members AS
 SELECT m.id,
    u.external_id,
    m.status,
    ('1970-01-01 00:00:00+00'::timestamp with time zone + ((m.stamp)::double precision * '00:00:00.000001'::interval)) AS updated_at,
        CASE
            WHEN (m.status = ANY (ARRAY['active'::text, 'died'::text])) THEN to_json(u.*)
            ELSE NULL::json
        END AS details
   FROM (listed_members m
     JOIN records.users u USING (id));

CREATE VIEW records.policies AS
 SELECT p.id,
    p.benefit_id,
    p.plan_code,
    p.status,
    p.primary_user_id,
    p.premium_amounts,
    p.annual_amount_due,
    p.nominee_details,
    p.external_policy_id,
    p.start_date,
    p.end_date,
    p.activated_at,
    p.renewal_of,
    p.revision,
    p.created_at,
    p.last_modified_at,
    p.benefit_version,
    ( SELECT b.name
           FROM benefits b
          WHERE (b.id = p.benefit_id)) AS benefit_name,
    COALESCE(
        CASE
            WHEN (p.people_shape = ( SELECT person_shape() AS person_shape)) THEN p.people
            ELSE NULL::json
        END, people_of(p.id)) AS people,
    ( SELECT json_build_object('id', r.id, 'kind', r.kind, 'asked_on', r.asked_on) AS json_build_object
           FROM policy_requests r
          WHERE ((r.policy_id = p.id) AND (r.state = 'waiting'::text))) AS waiting_request,
    ( SELECT n.id
           FROM live_renewals n
          WHERE (n.renewal_of = p.id)) AS renewal_id,
    COALESCE(( SELECT a.due_amount
           FROM premium_accounts a
          WHERE (a.id = p.id)), (0)::bigint) AS due_amount
   FROM insurance_policies p;

CREATE VIEW records.partner_policies AS
 SELECT p.id,
    p.benefit_id,
    p.plan_code,
    p.status,
    p.primary_user_id,
    p.premium_amounts,
    p.annual_amount_due,
    p.nominee_details,
    p.external_policy_id,
    p.start_date,
    p.end_date,
    p.activated_at,
    p.renewal_of,
    p.revision,
    p.created_at,
    p.last_modified_at,
    p.benefit_version,
    p.benefit_name,
    p.people,
    p.waiting_request,
    p.renewal_id,
    p.due_amount,
    ( SELECT users.external_id
           FROM users
          WHERE (users.id = p.primary_user_id)) AS external_id
   FROM records.policies p;

CREATE VIEW records.payees AS
 SELECT a.id AS policy_id,
    upper("right"((a.id)::text, 8)) AS code,
    l.user_id,
    l.holder_name,
    l.benefit_name,
    ( SELECT insurance_policies.external_policy_id
           FROM insurance_policies
          WHERE (insurance_policies.id = a.id)) AS policy_number,
    a.due_amount,
    (GREATEST((0)::numeric, ((a.cost_amount)::numeric - COALESCE(( SELECT sum(
                CASE premium_entries.kind
                    WHEN 'refund'::text THEN (- premium_entries.amount)
                    ELSE premium_entries.amount
                END) AS sum
           FROM premium_entries
          WHERE (premium_entries.policy_id = a.id)), (0)::numeric))))::bigint AS unpaid_amount,
    (( SELECT COALESCE(sum(payment_reports.amount), (0)::numeric) AS "coalesce"
           FROM payment_reports
          WHERE ((payment_reports.policy_id = a.id) AND (payment_reports.state = 'reported'::text))))::bigint AS reported_amount
   FROM (premium_accounts a
     JOIN records.listed_accounts l USING (id));

CREATE VIEW records.payment_differences AS
 SELECT f.id,
    f.kind,
    f.method,
    f.user_id,
    f.policy_id,
    f.wallet_account_id,
    f.amount,
    f.recorded_amount,
    f.reference,
    f.purpose,
    f.created_at,
    f.closed_at,
    ( SELECT rtrim(((d.first_name || ' '::text) || d.last_name)) AS rtrim
           FROM dependants d
          WHERE ((d.user_id = f.user_id) AND (d.relationship = 'self'::text))) AS member_name
   FROM payment_differences f;

CREATE VIEW records.payment_reports AS
 SELECT r.id,
    r.policy_id,
    a.user_id,
    a.holder_name,
    a.benefit_name,
    a.due_amount,
    r.method,
    r.amount,
    r.reference,
    r.received_on,
    r.created_at,
    COALESCE(( SELECT receipts.amount
           FROM receipts
          WHERE (receipts.id = r.receipt_id)), r.amount) AS transfer_amount
   FROM (payment_reports r
     JOIN records.listed_accounts a ON ((a.id = r.policy_id)));

CREATE VIEW records.policy_lines AS
 SELECT p.id,
    p.benefit_name,
    p.plan_code,
    p.status,
    p.external_policy_id,
    p.created_at,
    a.standing,
    a.due_amount,
    a.credit_amount,
    (p.people #> '{0,person}'::text[]) AS holder,
    p.benefit_id,
    p.primary_user_id
   FROM (records.policies p
     LEFT JOIN premium_accounts a USING (id));

CREATE VIEW records.policy_neighbours AS
 SELECT p.id,
    ( SELECT o.end_date
           FROM insurance_policies o
          WHERE (o.id = p.renewal_of)) AS previous_end,
    ( SELECT n.start_date
           FROM live_renewals n
          WHERE (n.renewal_of = p.id)) AS next_start
   FROM insurance_policies p;

CREATE VIEW records.policy_requests AS
 SELECT r.id,
    r.policy_id,
    d.user_id,
    rtrim(((d.first_name || ' '::text) || d.last_name)) AS holder_name,
    r.kind,
    r.state,
    r.asked_on,
    r.decided_on,
    r.created_at,
        CASE r.kind
            WHEN 'cancellation'::text THEN r.quote
            ELSE NULL::jsonb
        END AS cancellation,
        CASE r.kind
            WHEN 'change'::text THEN r.quote
            ELSE NULL::jsonb
        END AS change,
    r.effective_date
   FROM ((policy_requests r
     JOIN insurance_policies p ON ((p.id = r.policy_id)))
     JOIN dependants d ON (((d.user_id = p.primary_user_id) AND (d.relationship = 'self'::text))));

CREATE VIEW records.policy_reviews AS
 SELECT r.id,
    r.policy_id,
    r.dependant_id,
    d.user_id,
    r.kind,
    r.accepted,
    to_jsonb(d.*) AS present,
    p.plan_code,
    r.created_at,
    ( SELECT users.name
           FROM records.users
          WHERE (users.id = d.user_id)) AS holder_name
   FROM (((policy_reviews r
     JOIN policy_members m USING (policy_id, dependant_id))
     JOIN dependants d ON ((d.id = r.dependant_id)))
     JOIN insurance_policies p ON ((p.id = r.policy_id)))
  WHERE is_open(p.status);

CREATE VIEW records.policy_upload_lines AS
 SELECT l.id,
    l.line,
    ( SELECT rtrim(((d.first_name || ' '::text) || d.last_name)) AS rtrim
           FROM (policy_members m
             JOIN dependants d ON ((d.id = m.dependant_id)))
          WHERE ((m.policy_id = ((l.line ->> 'policy_id'::text))::uuid) AND (m."position" = 0))) AS holder_name
   FROM policy_upload_lines l;

CREATE VIEW records.policy_uploads AS
 SELECT policy_uploads.id,
    policy_uploads.file_name,
    policy_uploads.percent,
    policy_uploads.counts,
        CASE
            WHEN ((policy_uploads.stage = ANY (ARRAY['checking'::text, 'applying'::text])) AND (policy_uploads.alive_at < (now() - '00:00:30'::interval))) THEN 'interrupted'::text
            ELSE policy_uploads.stage
        END AS stage,
    policy_uploads.layout
   FROM policy_uploads;

CREATE VIEW records.policy_views AS
 SELECT p.id,
    p.primary_user_id,
    to_json(p.*) AS policy,
    ( SELECT to_json(c.*) AS to_json
           FROM records.contacts c
          WHERE (c.id = p.primary_user_id)) AS contact,
    ( SELECT to_json(d.*) AS to_json
           FROM dependants d
          WHERE (d.id = ((p.nominee_details ->> 'dependant_id'::text))::uuid)) AS nominated_relative,
    p.benefit_version,
    ( SELECT benefit_stamps.stamp
           FROM records.benefit_stamps
          WHERE (benefit_stamps.id = p.benefit_id)) AS benefit_stamp,
    ( SELECT to_json(n.*) AS to_json
           FROM live_renewals n
          WHERE (n.renewal_of = p.id)) AS renewal,
    ( SELECT to_json(r.*) AS to_json
           FROM records.policy_requests r
          WHERE ((r.policy_id = p.id) AND (r.state = 'waiting'::text))) AS waiting,
    ( SELECT COALESCE(json_object_agg(policy_reviews.dependant_id, policy_reviews.accepted), '{}'::json) AS "coalesce"
           FROM policy_reviews
          WHERE ((policy_reviews.policy_id = p.id) AND (policy_reviews.kind = 'renamed'::text))) AS renamed,
    a.history,
    ARRAY( SELECT d.*::dependants AS d
           FROM dependants d
          WHERE ((d.user_id = p.primary_user_id) AND (a.history ? 'roll'::text))) AS family
   FROM (records.policies p
     LEFT JOIN LATERAL ( SELECT premium_accounts.history
           FROM premium_accounts
          WHERE (premium_accounts.id = p.id)
         OFFSET 0) a ON (true));

CREATE VIEW records.premium_accounts AS
 SELECT p.id,
    p.primary_user_id,
    p.benefit_id,
    p.provider_id,
    p.status,
    p.external_policy_id,
    p.start_date,
    p.end_date,
    p.plan_code,
    p.premium_amounts,
    p.created_at,
    p.activated_at,
    a.history,
    COALESCE(a.autopay, false) AS autopay,
    COALESCE(a.chose_daily, false) AS chose_daily,
    ( SELECT COALESCE(json_agg(e.*), '[]'::json) AS "coalesce"
           FROM ( SELECT premium_entries.id,
                    premium_entries.kind,
                    premium_entries.method,
                    premium_entries.amount,
                    premium_entries.payment_id,
                    premium_entries.premium_period,
                    premium_entries.for_date
                   FROM premium_entries
                  WHERE (premium_entries.policy_id = p.id)
                  ORDER BY premium_entries.created_at, premium_entries.id) e) AS lines,
    ( SELECT COALESCE(json_agg(o.*), '[]'::json) AS "coalesce"
           FROM ( SELECT orders.id,
                    orders.premium_period,
                    orders.for_date,
                    orders.amount,
                    orders.state,
                    orders.last_modified_at
                   FROM orders
                  WHERE ((orders.policy_id = p.id) AND (orders.state <> 'success'::text))
                  ORDER BY orders.last_modified_at, orders.id) o) AS open_orders,
    ( SELECT COALESCE(sum(payment_reports.amount), (0)::numeric) AS "coalesce"
           FROM payment_reports
          WHERE ((payment_reports.policy_id = p.id) AND (payment_reports.state = 'reported'::text))) AS reported_amount,
    ( SELECT payment_links.amount
           FROM payment_links
          WHERE ((payment_links.policy_id = p.id) AND (payment_links.state = 'live'::text))) AS linked_amount,
    p.renewal_of,
    ARRAY( SELECT policy_members.dependant_id
           FROM policy_members
          WHERE (policy_members.policy_id = p.id)
          ORDER BY policy_members."position") AS people
   FROM (insurance_policies p
     LEFT JOIN LATERAL ( SELECT premium_accounts.id,
            premium_accounts.benefit_id,
            premium_accounts.created_at,
            premium_accounts.history,
            premium_accounts.autopay,
            premium_accounts.chose_daily,
            premium_accounts.mailed_on,
            premium_accounts.premium_period,
            premium_accounts.standing,
            premium_accounts.cost_amount,
            premium_accounts.due_amount,
            premium_accounts.credit_amount,
            premium_accounts.due_since,
            premium_accounts.next_due_on,
            premium_accounts.collect_on,
            premium_accounts.in_force,
            premium_accounts.natural_end,
            premium_accounts.is_renewed
           FROM premium_accounts
          WHERE (premium_accounts.id = p.id)
         OFFSET 0) a ON (true));

CREATE VIEW records.premium_entries AS
 SELECT e.id,
    e.policy_id,
        CASE
            WHEN (e.amount < 0) THEN 'reversal'::text
            ELSE e.kind
        END AS kind,
    e.method,
    abs(e.amount) AS amount,
        CASE
            WHEN ( SELECT ((e.kind <> 'payment'::text) OR (sum(r.amount) = ((- e.amount))::numeric))
               FROM premium_entries r
              WHERE (r.reverses = e.id)
             HAVING (count(*) > 0)) THEN 'reversed'::text
            WHEN ((e.kind <> 'refund'::text) OR (e.amount < 0)) THEN 'confirmed'::text
            WHEN (y.made_at IS NOT NULL) THEN 'paid'::text
            WHEN (y.id IS NOT NULL) THEN 'payout'::text
            WHEN ( SELECT (f.wallet_refund_id IS NOT NULL)
               FROM refunds f
              WHERE (f.id = e.id)) THEN 'paid'::text
            WHEN ( SELECT (g.state = 'processed'::text)
               FROM gateway_refunds g
              WHERE (g.id = e.id)) THEN 'paid'::text
            ELSE 'pending'::text
        END AS state,
    COALESCE(e.reference, y.reference) AS reference,
    written_receipt_number(e.receipt_number) AS receipt_number,
    COALESCE(e.reverses, NULLIF(e.payment_id, e.id)) AS of_entry,
    e.premium_period,
    e.for_date,
    COALESCE(e.reason,
        CASE
            WHEN (y.made_at IS NULL) THEN y.reason
            ELSE NULL::text
        END) AS reason,
    e.received_on,
    e.created_at,
    NULL::text AS url,
        CASE e.method
            WHEN 'online'::text THEN (EXISTS ( SELECT
               FROM payment_links l
              WHERE ((l.id = e.payment_id) AND l.is_test)
             OFFSET 0))
            ELSE false
        END AS is_test
   FROM (premium_entries e
     LEFT JOIN LATERAL ( SELECT payouts.id,
            payouts.policy_id,
            payouts.amount,
            payouts.reason,
            payouts.since,
            payouts.reference,
            payouts.made_at
           FROM payouts
          WHERE ((e.kind = 'refund'::text) AND (payouts.id = e.id))
         OFFSET 0) y ON (true))
UNION ALL
 SELECT orders.id,
    orders.policy_id,
    'payment'::text AS kind,
    'wallet'::text AS method,
    orders.amount,
    orders.state,
    NULL::text AS reference,
    NULL::text AS receipt_number,
    NULL::uuid AS of_entry,
    orders.premium_period,
    orders.for_date,
        CASE orders.state
            WHEN 'failed'::text THEN orders.failure_reason
            ELSE NULL::text
        END AS reason,
    NULL::date AS received_on,
    orders.last_modified_at AS created_at,
    NULL::text AS url,
    false AS is_test
   FROM orders
  WHERE (orders.state <> 'success'::text)
UNION ALL
 SELECT payment_reports.id,
    payment_reports.policy_id,
    'payment'::text AS kind,
    payment_reports.method,
    payment_reports.amount,
    payment_reports.state,
    payment_reports.reference,
    NULL::text AS receipt_number,
    NULL::uuid AS of_entry,
    NULL::text AS premium_period,
    NULL::date AS for_date,
    payment_reports.reason,
    payment_reports.received_on,
    payment_reports.created_at,
    NULL::text AS url,
    false AS is_test
   FROM payment_reports
  WHERE (payment_reports.state <> 'confirmed'::text)
UNION ALL
 SELECT payment_links.id,
    payment_links.policy_id,
    'payment'::text AS kind,
    'online'::text AS method,
    payment_links.amount,
    'pending'::text AS state,
    NULL::text AS reference,
    NULL::text AS receipt_number,
    NULL::uuid AS of_entry,
    NULL::text AS premium_period,
    NULL::date AS for_date,
    NULL::text AS reason,
    NULL::date AS received_on,
    payment_links.created_at,
    payment_links.url,
    payment_links.is_test
   FROM payment_links
  WHERE ((payment_links.state = 'live'::text) AND (payment_links.url IS NOT NULL));

CREATE VIEW records.receipts AS
 SELECT r.id,
    written_receipt_number(r.number) AS number,
        CASE
            WHEN (r.number IS NULL) THEN 'reported'::text
            WHEN (r.reversed_amount = r.amount) THEN 'reversed'::text
            ELSE 'received'::text
        END AS state,
    r.method,
    r.amount,
    r.unapplied_amount,
    r.returned_amount,
    r.reversed_amount,
    r.reference,
    r.received_on,
    r.payer_name,
    r.payer_id,
    r.agent_id,
    r.bank_account_id,
    r.reason,
    r.created_at,
    ( SELECT bank_movements.line_id
           FROM bank_movements
          WHERE (bank_movements.id = r.id)) AS bank_line_id,
    ( SELECT COALESCE(json_agg(s.* ORDER BY s.created_at, s.entry_id), '[]'::json) AS "coalesce"
           FROM ( SELECT e.id AS entry_id,
                    e.policy_id,
                    e.member_name,
                    e.created_at,
                    ((e.amount)::numeric + COALESCE(( SELECT sum(premium_entries.amount) AS sum
                           FROM premium_entries
                          WHERE (premium_entries.reverses = e.id)), (0)::numeric)) AS amount
                   FROM premium_entries e
                  WHERE (e.receipt_number = r.number)
                UNION ALL
                 SELECT w.id,
                    w.policy_id,
                    ( SELECT listed_accounts.holder_name
                           FROM records.listed_accounts
                          WHERE (listed_accounts.id = w.policy_id)) AS holder_name,
                    w.created_at,
                    w.amount
                   FROM payment_reports w
                  WHERE ((r.number IS NULL) AND (w.receipt_id = r.id))) s) AS shares
   FROM receipts r;

CREATE VIEW records.reservations AS
 SELECT r.id,
    r.user_id AS "userId",
    r.studio_id AS "studioId",
    to_json(l.*) AS location,
    r.status,
    r.start_date AS "startDate",
    r.billing_starts_at AS "billingStartsAt",
    r.ends_at AS "endsAt",
        CASE
            WHEN (r.ends_at <= r.rent_from) THEN r.earlier_rent_cents
            ELSE r.rent_cents
        END AS "rentCents",
    r.currency,
        CASE r.status
            WHEN 'checkout'::text THEN r.checkout_url
            ELSE NULL::text
        END AS "checkoutUrl",
    r.stripe_subscription_id AS "subscriptionId",
    r.insurance_price_id AS "insurancePriceId",
    r.insurance_amount_cents AS "insuranceAmountCents",
    r.item_unbilled_until AS "itemUnbilledUntil",
    r.last_known AS "lastKnown",
    r.created_at AS "createdAt",
    ( SELECT s.name
           FROM studios s
          WHERE (s.id = r.studio_id)) AS "studioName",
    ( SELECT COALESCE(u.name, u.sign_in_email, u.external_id) AS "coalesce"
           FROM records.users u
          WHERE (u.id = r.user_id)) AS "memberName",
    ARRAY( SELECT 'insurance_upsell'::text
          WHERE ((r.status = 'active'::text) AND (r.insurance_price_id IS NULL) AND l.insurance_available AND (COALESCE(o.stage, 'expired'::text) = 'expired'::text))) AS offers,
    ARRAY( SELECT json_build_object('priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at, 'endsAt', c.ends_at, 'coverageLimitCents', c.coverage_limit_cents, 'deductibleCents', c.deductible_cents) AS json_build_object
           FROM rental_cover c
          WHERE (c.reservation_id = r.id)
          ORDER BY c.starts_at) AS cover,
    ( SELECT (COALESCE(sum(i.amount_remaining), (0)::numeric))::bigint AS "coalesce"
           FROM overdue_invoices i
          WHERE (i.reservation_id = r.id)) AS "overdueCents",
    r.is_held AS "isHeld",
    r.is_unknown_to_stripe AS "isUnknownToStripe",
        CASE
            WHEN (o.reservation_id IS NOT NULL) THEN json_build_object('insurer', o.insurer, 'number', o.number, 'expiresOn', o.expires_on, 'stage', o.stage)
            ELSE NULL::json
        END AS "ownPolicy",
    ( SELECT json_build_object('priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at) AS json_build_object
           FROM cover_periods c
          WHERE ((c.reservation_id = r.id) AND (c.ends_at IS NULL))) AS "billedCover",
    ( SELECT NULLIF(u.phone, ''::text) AS "nullif"
           FROM users u
          WHERE (u.id = r.user_id)) AS "memberPhone",
    ( SELECT COALESCE(u.email, u.sign_in_email) AS "coalesce"
           FROM users u
          WHERE (u.id = r.user_id)) AS "memberEmail",
        CASE
            WHEN (r.rent_from < COALESCE(r.ends_at, 'infinity'::timestamp with time zone)) THEN r.rent_from
            ELSE NULL::timestamp with time zone
        END AS "rentFrom",
    ( SELECT (COALESCE(sum(d.amount), (0)::numeric))::bigint AS "coalesce"
           FROM open_disputes d
          WHERE ((d.reservation_id = r.id) AND (NOT d.is_inquiry))) AS "disputedCents",
    ( SELECT (COALESCE(sum(d.amount), (0)::numeric))::bigint AS "coalesce"
           FROM open_disputes d
          WHERE ((d.reservation_id = r.id) AND d.is_inquiry)) AS "questionedCents",
    (EXISTS ( SELECT
           FROM insurance_changes c
          WHERE ((c.reservation_id = r.id) AND (c.state = 'open'::text) AND (c.invoice_id IS NULL)))) AS "hasUnsettledChange",
    (EXISTS ( SELECT
           FROM migration_submissions s
          WHERE (s.reservation_id = r.id))) AS "wasInvited"
   FROM ((reservations r
     JOIN locations l ON ((l.id = r.location_id)))
     LEFT JOIN own_policies o ON ((o.reservation_id = r.id)));

CREATE VIEW records.sessions AS
 SELECT sessions.id,
    sessions.kind,
    false AS current,
    sessions.created_at,
    sessions.expires_at,
    sessions.issued_by
   FROM sessions;

CREATE VIEW records.studios AS
 SELECT s.id,
    s.location_id,
    s.name,
    s.stripe_price_id,
    s.rent_cents,
    s.currency,
    s.created_at,
    (now.state = 'free'::text) AS available,
    s.on_sale,
    now.state
   FROM studios s,
    LATERAL ( SELECT COALESCE(( SELECT
                        CASE r.status
                            WHEN 'active'::text THEN 'rented'::text
                            WHEN 'checkout'::text THEN 'in_checkout'::text
                            ELSE 'held'::text
                        END AS "case"
                   FROM reservations r
                  WHERE ((r.studio_id = s.id) AND ((r.status = ANY (ARRAY['checkout'::text, 'active'::text])) OR r.is_held))),
                CASE
                    WHEN (EXISTS ( SELECT
                       FROM lost_rentals l
                      WHERE ((l.studio_id = s.id) AND (l.closed_at IS NULL) AND (NOT l.has_ended)))) THEN 'held'::text
                    WHEN (EXISTS ( SELECT
                       FROM migration_invitations i
                      WHERE ((i.studio_id = s.id) AND (i.state = 'open'::text)))) THEN 'invited'::text
                    WHEN s.on_sale THEN 'free'::text
                    ELSE 'off_sale'::text
                END) AS state
         OFFSET 0) now;

CREATE VIEW records.takings AS
 SELECT e.id,
    e.policy_id,
    e.member_name,
    COALESCE(r.agent_id, paid.entered_by) AS taken_by,
    e.method,
    e.amount,
    e.reference,
    written_receipt_number(paid.receipt_number) AS receipt_number,
    COALESCE(e.received_on, e.entered_on) AS received_on,
    e.entered_on,
    e.created_at,
        CASE
            WHEN (e.amount > 0) THEN 'payment'::text
            ELSE 'reversal'::text
        END AS kind
   FROM premium_entries e,
    (LATERAL ( SELECT premium_entries.id,
            premium_entries.policy_id,
            premium_entries.kind,
            premium_entries.method,
            premium_entries.amount,
            premium_entries.payment_id,
            premium_entries.reverses,
            premium_entries.premium_period,
            premium_entries.for_date,
            premium_entries.reference,
            premium_entries.reason,
            premium_entries.received_on,
            premium_entries.receipt_number,
            premium_entries.provider_id,
            premium_entries.benefit_id,
            premium_entries.product,
            premium_entries.policy_number,
            premium_entries.member_name,
            premium_entries.tax_basis_points,
            premium_entries.commission_basis_points,
            premium_entries.entered_on,
            premium_entries.entered_by,
            premium_entries.created_at,
            premium_entries.is_reapplied,
            premium_entries.uncommissioned_basis_points,
            premium_entries.letterhead_id,
            premium_entries.paid_for
           FROM premium_entries
          WHERE (premium_entries.id = e.payment_id)
         OFFSET 0) paid
     LEFT JOIN LATERAL ( SELECT receipts.agent_id
           FROM receipts
          WHERE (receipts.number = paid.receipt_number)
         OFFSET 0) r ON (true))
  WHERE ((e.kind = 'payment'::text) AND (e.method <> 'wallet'::text) AND (e.method <> 'opening'::text) AND (NOT e.is_reapplied))
UNION ALL
 SELECT e.id,
    p.policy_id,
    COALESCE(r.payer_name, ( SELECT listed_accounts.holder_name
           FROM records.listed_accounts
          WHERE (listed_accounts.id = p.policy_id)), ( SELECT users.name
           FROM records.users
          WHERE (users.id = r.payer_id)), ''::text) AS member_name,
    COALESCE(
        CASE
            WHEN (e.kind <> 'returned'::text) THEN r.agent_id
            ELSE NULL::uuid
        END, e.entered_by) AS taken_by,
    e.method,
    (- p.amount) AS amount,
    r.reference,
    COALESCE(written_receipt_number(r.number), ''::text) AS receipt_number,
    e.moved_on AS received_on,
    e.entered_on,
    e.created_at,
        CASE e.kind
            WHEN 'received'::text THEN 'unapplied'::text
            WHEN 'reversed'::text THEN 'reversal'::text
            ELSE 'payout'::text
        END AS kind
   FROM ((journal_entries e
     JOIN journal_postings p ON ((p.entry_id = e.id)))
     LEFT JOIN receipts r ON ((r.id = e.receipt_id)))
  WHERE ((e.method <> 'wallet'::text) AND (((e.kind = ANY (ARRAY['received'::text, 'reversed'::text])) AND (p.ledger = 'unapplied'::text)) OR ((e.kind = ANY (ARRAY['returned'::text, 'paid_out'::text])) AND (e.method = 'cash'::text) AND (p.ledger = ANY (ARRAY['unapplied'::text, 'payouts'::text])))));

CREATE VIEW records.webhook_endpoints AS
 SELECT w.id,
    w.api_key_id,
    w.url,
    w.created_at,
    ( SELECT k.name
           FROM api_keys k
          WHERE (k.id = w.api_key_id)) AS api_key_name,
    (EXISTS ( SELECT
           FROM live_webhook_endpoints live
          WHERE (live.id = w.id))) AS active,
    w.switched_off_at
   FROM webhook_endpoints w;

ALTER TABLE ONLY api_keys
    ADD CONSTRAINT api_keys_key_hash_key UNIQUE (key_hash);

ALTER TABLE ONLY api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);

ALTER TABLE ONLY audit_events
    ADD CONSTRAINT audit_events_pkey PRIMARY KEY (id);

ALTER TABLE ONLY awaited_erasures
    ADD CONSTRAINT awaited_erasures_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY awaited_registrations
    ADD CONSTRAINT awaited_registrations_pkey PRIMARY KEY (policy_id);

ALTER TABLE ONLY bank_accounts
    ADD CONSTRAINT bank_accounts_pkey PRIMARY KEY (id);

ALTER TABLE ONLY bank_lines
    ADD CONSTRAINT bank_lines_bank_account_id_day_amount_balance_nth_key UNIQUE (bank_account_id, day, amount, balance, nth);

ALTER TABLE ONLY bank_lines
    ADD CONSTRAINT bank_lines_pkey PRIMARY KEY (id);

ALTER TABLE ONLY bank_movements
    ADD CONSTRAINT bank_movements_line_id_key UNIQUE (line_id);

ALTER TABLE ONLY bank_movements
    ADD CONSTRAINT bank_movements_pkey PRIMARY KEY (id);

ALTER TABLE ONLY benefit_providers
    ADD CONSTRAINT benefit_providers_pkey PRIMARY KEY (id);

ALTER TABLE ONLY benefit_versions
    ADD CONSTRAINT benefit_versions_pkey PRIMARY KEY (benefit_id, version);

ALTER TABLE ONLY benefits
    ADD CONSTRAINT benefits_id_provider_id_key UNIQUE (id, provider_id);

ALTER TABLE ONLY benefits
    ADD CONSTRAINT benefits_pkey PRIMARY KEY (id);

ALTER TABLE ONLY books
    ADD CONSTRAINT books_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY carrier_commissions
    ADD CONSTRAINT carrier_commissions_pkey PRIMARY KEY (from_month);

ALTER TABLE ONLY cover_periods
    ADD CONSTRAINT cover_periods_pkey PRIMARY KEY (reservation_id, starts_at);

ALTER TABLE ONLY deaths
    ADD CONSTRAINT deaths_pkey PRIMARY KEY (dependant_id);

ALTER TABLE ONLY dependants
    ADD CONSTRAINT dependants_pkey PRIMARY KEY (id);

ALTER TABLE ONLY events
    ADD CONSTRAINT events_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY feed
    ADD CONSTRAINT feed_pkey PRIMARY KEY (is_only_row);

ALTER TABLE ONLY filed_parts
    ADD CONSTRAINT filed_parts_pkey PRIMARY KEY (filing_id, location_id, currency);

ALTER TABLE ONLY gateway_items
    ADD CONSTRAINT gateway_items_pkey PRIMARY KEY (key);

ALTER TABLE ONLY gateway_refunds
    ADD CONSTRAINT gateway_refunds_pkey PRIMARY KEY (id);

ALTER TABLE ONLY handover_links
    ADD CONSTRAINT handover_links_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY handover_links
    ADD CONSTRAINT handover_links_secret_hash_key UNIQUE (secret_hash);

ALTER TABLE ONLY holds
    ADD CONSTRAINT holds_pkey PRIMARY KEY (id);

ALTER TABLE ONLY idempotent_answers
    ADD CONSTRAINT idempotent_answers_pkey PRIMARY KEY (key_hash);

ALTER TABLE ONLY import_choices
    ADD CONSTRAINT import_choices_pkey PRIMARY KEY (scope);

ALTER TABLE ONLY imported_families
    ADD CONSTRAINT imported_families_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY imported_records
    ADD CONSTRAINT imported_records_pkey PRIMARY KEY (user_id, import_id);

ALTER TABLE ONLY installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY insurance_changes
    ADD CONSTRAINT insurance_changes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY insurance_policies
    ADD CONSTRAINT insurance_policies_pkey PRIMARY KEY (id);

ALTER TABLE ONLY insurance_price_tiers
    ADD CONSTRAINT insurance_price_tiers_pkey PRIMARY KEY (stripe_price_id);

ALTER TABLE ONLY invoice_sync
    ADD CONSTRAINT invoice_sync_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY issued_covers
    ADD CONSTRAINT issued_covers_pkey PRIMARY KEY (policy_id);

ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (key);

ALTER TABLE ONLY journal_entries
    ADD CONSTRAINT journal_entries_pkey PRIMARY KEY (id);

ALTER TABLE ONLY journal_postings
    ADD CONSTRAINT journal_postings_pkey PRIMARY KEY (entry_id, place);

ALTER TABLE ONLY kept_months
    ADD CONSTRAINT kept_months_pkey PRIMARY KEY (reservation_id, month);

ALTER TABLE ONLY leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (subject_id);

ALTER TABLE ONLY letterheads
    ADD CONSTRAINT letterheads_pkey PRIMARY KEY (id);

ALTER TABLE ONLY listed_members
    ADD CONSTRAINT listed_members_pkey PRIMARY KEY (id);

ALTER TABLE ONLY listed_policies
    ADD CONSTRAINT listed_policies_pkey PRIMARY KEY (id);

ALTER TABLE ONLY locations
    ADD CONSTRAINT locations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lost_rentals
    ADD CONSTRAINT lost_rentals_pkey PRIMARY KEY (id);

ALTER TABLE ONLY mailed_links
    ADD CONSTRAINT mailed_links_pkey PRIMARY KEY (secret_hash);

ALTER TABLE ONLY member_imports
    ADD CONSTRAINT member_imports_pkey PRIMARY KEY (id);

ALTER TABLE ONLY member_uploads
    ADD CONSTRAINT member_uploads_pkey PRIMARY KEY (id);

ALTER TABLE ONLY migration_invitations
    ADD CONSTRAINT migration_invitations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY migration_invitations
    ADD CONSTRAINT migration_invitations_secret_hash_key UNIQUE (secret_hash);

ALTER TABLE ONLY migration_submissions
    ADD CONSTRAINT migration_submissions_pkey PRIMARY KEY (reservation_id);

ALTER TABLE ONLY mrns
    ADD CONSTRAINT mrns_dependant_id_benefit_provider_id_key UNIQUE (dependant_id, benefit_provider_id);

ALTER TABLE ONLY mrns
    ADD CONSTRAINT mrns_id_dependant_id_key UNIQUE (id, dependant_id);

ALTER TABLE ONLY mrns
    ADD CONSTRAINT mrns_pkey PRIMARY KEY (id);

ALTER TABLE ONLY users
    ADD CONSTRAINT one_account_per_email UNIQUE (sign_in_email);

ALTER TABLE ONLY orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);

ALTER TABLE ONLY organisation
    ADD CONSTRAINT organisation_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY outbox
    ADD CONSTRAINT outbox_once_key_key UNIQUE (once_key);

ALTER TABLE ONLY outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);

ALTER TABLE ONLY own_policies
    ADD CONSTRAINT own_policies_pkey PRIMARY KEY (reservation_id);

ALTER TABLE ONLY payment_differences
    ADD CONSTRAINT payment_differences_pkey PRIMARY KEY (id);

ALTER TABLE ONLY payment_links
    ADD CONSTRAINT payment_links_pkey PRIMARY KEY (id);

ALTER TABLE ONLY payment_reports
    ADD CONSTRAINT payment_reports_pkey PRIMARY KEY (id);

ALTER TABLE ONLY payouts
    ADD CONSTRAINT payouts_pkey PRIMARY KEY (id);

ALTER TABLE ONLY policy_members
    ADD CONSTRAINT policy_members_pkey PRIMARY KEY (policy_id, dependant_id);

ALTER TABLE ONLY policy_requests
    ADD CONSTRAINT policy_requests_pkey PRIMARY KEY (id);

ALTER TABLE ONLY policy_reviews
    ADD CONSTRAINT policy_reviews_pkey PRIMARY KEY (id);

ALTER TABLE ONLY policy_reviews
    ADD CONSTRAINT policy_reviews_policy_id_dependant_id_kind_key UNIQUE (policy_id, dependant_id, kind);

ALTER TABLE ONLY policy_upload_lines
    ADD CONSTRAINT policy_upload_lines_pkey PRIMARY KEY (id);

ALTER TABLE ONLY policy_uploads
    ADD CONSTRAINT policy_uploads_pkey PRIMARY KEY (id);

ALTER TABLE ONLY premium_accounts
    ADD CONSTRAINT premium_accounts_pkey PRIMARY KEY (id) INCLUDE (standing, due_amount, credit_amount);

ALTER TABLE ONLY premium_entries
    ADD CONSTRAINT premium_entries_pkey PRIMARY KEY (id);

ALTER TABLE ONLY purchase_drafts
    ADD CONSTRAINT purchase_drafts_pkey PRIMARY KEY (user_id, benefit_id);

ALTER TABLE ONLY receipt_references
    ADD CONSTRAINT receipt_references_pkey PRIMARY KEY (key, scope);

ALTER TABLE ONLY receipts
    ADD CONSTRAINT receipts_number_key UNIQUE (number);

ALTER TABLE ONLY receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (id);

ALTER TABLE ONLY refunds
    ADD CONSTRAINT refunds_pkey PRIMARY KEY (id);

ALTER TABLE ONLY report_filings
    ADD CONSTRAINT report_filings_pkey PRIMARY KEY (id);

ALTER TABLE ONLY report_months
    ADD CONSTRAINT report_months_pkey PRIMARY KEY (month);

ALTER TABLE ONLY reservations
    ADD CONSTRAINT reservations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY reservations
    ADD CONSTRAINT reservations_stripe_subscription_id_key UNIQUE (stripe_subscription_id);

ALTER TABLE ONLY second_factors
    ADD CONSTRAINT second_factors_challenge_hash_key UNIQUE (challenge_hash);

ALTER TABLE ONLY second_factors
    ADD CONSTRAINT second_factors_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_cookie_hash_key UNIQUE (cookie_hash);

ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);

ALTER TABLE ONLY setup_links
    ADD CONSTRAINT setup_links_pkey PRIMARY KEY (secret_hash);

ALTER TABLE ONLY sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_pkey PRIMARY KEY (key_hash);

ALTER TABLE ONLY sign_in_links
    ADD CONSTRAINT sign_in_links_pkey PRIMARY KEY (secret_hash);

ALTER TABLE ONLY stale_months
    ADD CONSTRAINT stale_months_pkey PRIMARY KEY (id);

ALTER TABLE ONLY statement_uploads
    ADD CONSTRAINT statement_uploads_pkey PRIMARY KEY (id);

ALTER TABLE ONLY stripe_customers
    ADD CONSTRAINT stripe_customers_pkey PRIMARY KEY (id);

ALTER TABLE ONLY stripe_events
    ADD CONSTRAINT stripe_events_pkey PRIMARY KEY (id);

ALTER TABLE ONLY studios
    ADD CONSTRAINT studios_pkey PRIMARY KEY (id);

ALTER TABLE ONLY told_invoices
    ADD CONSTRAINT told_invoices_pkey PRIMARY KEY (id);

ALTER TABLE ONLY unwritten_rolls
    ADD CONSTRAINT unwritten_rolls_pkey PRIMARY KEY (policy_id);

ALTER TABLE ONLY uploaded_files
    ADD CONSTRAINT uploaded_files_name_content_hash_key UNIQUE (name, content_hash);

ALTER TABLE ONLY uploaded_files
    ADD CONSTRAINT uploaded_files_pkey PRIMARY KEY (id);

ALTER TABLE ONLY users
    ADD CONSTRAINT users_partner_id_external_id_key UNIQUE (partner_id, external_id);

ALTER TABLE ONLY users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

ALTER TABLE users
    ADD CONSTRAINT users_role_check CHECK ((role = ANY (ARRAY['member'::text, 'agent'::text, 'clerk'::text, 'staff'::text, 'admin'::text]))) NOT VALID;

ALTER TABLE ONLY verification_links
    ADD CONSTRAINT verification_links_pkey PRIMARY KEY (token);

ALTER TABLE ONLY wallet_checks
    ADD CONSTRAINT wallet_checks_pkey PRIMARY KEY (account_id);

ALTER TABLE ONLY webhook_endpoints
    ADD CONSTRAINT webhook_endpoints_pkey PRIMARY KEY (id);

ALTER TABLE ONLY stripe.credit_note_lines
    ADD CONSTRAINT credit_note_lines_pkey PRIMARY KEY (credit_note_id, id);

ALTER TABLE ONLY stripe.credit_notes
    ADD CONSTRAINT credit_notes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY stripe.invoice_lines
    ADD CONSTRAINT invoice_lines_pkey PRIMARY KEY (invoice_id, id);

ALTER TABLE ONLY stripe.invoices
    ADD CONSTRAINT invoices_pkey PRIMARY KEY (id);

ALTER TABLE ONLY stripe.reversals
    ADD CONSTRAINT reversals_pkey PRIMARY KEY (id);

CREATE INDEX accounts_by_code ON premium_accounts USING btree ("right"((id)::text, 8) COLLATE "C");

CREATE INDEX accounts_by_next_due ON premium_accounts USING btree (next_due_on) WHERE (next_due_on IS NOT NULL);

CREATE INDEX accounts_to_collect ON premium_accounts USING btree (collect_on) WHERE (collect_on IS NOT NULL);

CREATE INDEX attempts_by_account ON sign_in_attempts USING btree (account_hash);

CREATE INDEX audit_events_by_actor ON audit_events USING btree (actor_id);

CREATE INDEX audit_events_by_kind ON audit_events USING btree (action, subject_kind, actor_kind);

CREATE INDEX audit_events_by_request ON audit_events USING gin (request_id gin_trgm_ops) WHERE ("left"(request_id, 8) <> "left"((id)::text, 8));

CREATE INDEX audit_events_by_subject ON audit_events USING btree (subject_id, created_at, id);

CREATE INDEX audit_events_by_time ON audit_events USING btree (created_at, id);

CREATE INDEX audit_events_by_via ON audit_events USING btree (via_id) WHERE (via_id IS NOT NULL);

CREATE INDEX awaited_movements ON bank_movements USING btree (amount, day) WHERE (line_id IS NULL);

CREATE INDEX credits ON premium_accounts USING btree (created_at, id) INCLUDE (credit_amount) WHERE (credit_amount > 0);

CREATE INDEX customers_by_member ON stripe_customers USING btree (user_id, currency, created_at);

CREATE INDEX deaths_by_family ON deaths USING btree (user_id);

CREATE INDEX debts_by_age ON premium_accounts USING btree ((((due_since - '1899-01-01'::date))::bigint), id) WHERE (due_amount > 0);

CREATE INDEX debts_by_amount ON premium_accounts USING btree (due_amount, id) WHERE (due_amount > 0);

CREATE INDEX debts_by_time ON premium_accounts USING btree (created_at, id) WHERE (due_amount > 0);

CREATE INDEX dependants_by_birth ON dependants USING btree (date_of_birth, lower(first_name), lower(last_name));

CREATE INDEX dependants_by_user ON dependants USING btree (user_id, created_at, id);

CREATE INDEX differences_by_wallet ON payment_differences USING btree (wallet_account_id);

CREATE INDEX entries_by_policy ON premium_entries USING btree (policy_id);

CREATE INDEX entries_by_provider ON premium_entries USING btree (provider_id, entered_on);

CREATE INDEX events_of_member ON events USING btree (user_id);

CREATE INDEX events_of_partner ON events USING btree (partner_id, "position") WHERE (partner_id IS NOT NULL);

CREATE INDEX events_of_provider ON events USING btree (provider_id, "position") WHERE (provider_id IS NOT NULL);

CREATE INDEX failing_jobs ON jobs USING btree (failures) WHERE (failures > 0);

CREATE INDEX filings_by_month ON report_filings USING btree (month, created_at);

CREATE INDEX imported_families_by_key ON imported_families USING btree (family_key);

CREATE INDEX jobs_in_order ON jobs USING btree (can_wait, due_at);

CREATE INDEX journal_by_day ON journal_entries USING btree (day, number);

CREATE INDEX journal_takings ON journal_entries USING btree (entered_on) WHERE (method <> 'wallet'::text);

CREATE INDEX journal_totals_by_day ON journal_totals USING btree (day);

CREATE INDEX kept_months_by_month ON kept_months USING btree (month, location_id);

CREATE INDEX lines_in_order ON bank_lines USING btree ("position", id);

CREATE INDEX lines_of_other_business ON bank_lines USING btree (amount) WHERE (settled_as = 'other'::text);

CREATE INDEX lockouts_by_end ON reservations USING btree (COALESCE(ends_at, 'infinity'::timestamp with time zone)) WHERE (stripe_subscription_id IS NOT NULL);

CREATE INDEX members_by_agent ON users USING btree (agent_id, created_at, id) WHERE (agent_id IS NOT NULL);

CREATE INDEX members_of_partner ON listed_members USING btree (partner_id, stamp) INCLUDE (status);

CREATE INDEX messages_by_endpoint ON outbox USING btree (endpoint_id, created_at, id) WHERE (endpoint_id IS NOT NULL);

CREATE INDEX messages_by_time ON outbox USING btree (created_at, id);

CREATE INDEX movements_by_key ON bank_movements USING btree (key);

CREATE INDEX mrns_by_time ON mrns USING btree (created_at, id);

CREATE UNIQUE INDEX one_annual_order ON orders USING btree (policy_id) WHERE (premium_period = 'annual'::text);

CREATE UNIQUE INDEX one_bank_account_per_name ON bank_accounts USING btree (lower(name));

CREATE UNIQUE INDEX one_first_member_per_wallet ON users USING btree (wallet_account_id) WHERE ((wallet_account_id IS NOT NULL) AND (NOT shares_wallet));

CREATE UNIQUE INDEX one_link_on_certificate ON verification_links USING btree (policy_id) WHERE is_on_certificate;

CREATE UNIQUE INDEX one_live_link ON payment_links USING btree (policy_id) WHERE (state = 'live'::text);

CREATE UNIQUE INDEX one_live_lockout ON reservations USING btree (studio_id) WHERE ((status = ANY (ARRAY['checkout'::text, 'active'::text])) OR is_held);

CREATE UNIQUE INDEX one_member_per_subject ON users USING btree (issuer, external_id) WHERE (issuer IS NOT NULL);

CREATE UNIQUE INDEX one_open_change ON insurance_changes USING btree (reservation_id) WHERE (state = 'open'::text);

CREATE UNIQUE INDEX one_open_cover ON cover_periods USING btree (reservation_id) WHERE (ends_at IS NULL);

CREATE UNIQUE INDEX one_open_hold ON holds USING btree (cause) WHERE (released_at IS NULL);

CREATE UNIQUE INDEX one_open_policy ON insurance_policies USING btree (primary_user_id, benefit_id) WHERE (is_open(status) AND (NOT follows_open_policy));

CREATE UNIQUE INDEX one_open_policy_per_number ON insurance_policies USING btree (provider_id, lower(external_policy_id)) WHERE (is_open(status) AND (external_policy_id IS NOT NULL) AND (NOT shares_number));

CREATE UNIQUE INDEX one_order_a_day ON orders USING btree (policy_id, for_date) WHERE (premium_period = 'daily'::text);

CREATE UNIQUE INDEX one_renewal ON insurance_policies USING btree (renewal_of) WHERE ((renewal_of IS NOT NULL) AND (status <> ALL (ARRAY['rejected'::text, 'cancelled'::text])));

CREATE UNIQUE INDEX one_reversal_of_an_entry ON journal_entries USING btree (reverses) WHERE (reverses IS NOT NULL);

CREATE UNIQUE INDEX one_self_per_user ON dependants USING btree (user_id) WHERE (relationship = 'self'::text);

CREATE UNIQUE INDEX one_waiting_request ON policy_requests USING btree (policy_id) WHERE (state = 'waiting'::text);

CREATE INDEX open_differences ON payment_differences USING btree (created_at, id) WHERE (closed_at IS NULL);

CREATE INDEX open_invitations ON migration_invitations USING btree (studio_id) WHERE (state = 'open'::text);

CREATE INDEX open_orders_by_policy ON orders USING btree (policy_id) WHERE (state <> 'success'::text);

CREATE INDEX orders_by_policy ON orders USING btree (policy_id, created_at, id);

CREATE INDEX orders_by_provider ON orders USING btree (benefit_provider_id, created_at, id);

CREATE INDEX orders_by_time ON orders USING btree (created_at, id);

CREATE INDEX orders_by_user ON orders USING btree (user_id);

CREATE INDEX orders_by_wallet ON orders USING btree (wallet_account_id, last_modified_at);

CREATE INDEX policies_by_benefit ON insurance_policies USING btree (benefit_id, created_at, id);

CREATE INDEX policies_by_next_change ON insurance_policies USING btree (status_changes_on) WHERE (status_changes_on IS NOT NULL);

CREATE INDEX policies_by_number ON insurance_policies USING gin (external_policy_id gin_trgm_ops) WITH (gin_pending_list_limit='256') WHERE (external_policy_id IS NOT NULL);

CREATE INDEX policies_by_number_key ON insurance_policies USING btree (number_key(external_policy_id) COLLATE "C") WHERE (external_policy_id IS NOT NULL);

CREATE INDEX policies_by_number_pair ON insurance_policies USING gin (pairs_of(lower(external_policy_id))) WITH (gin_pending_list_limit='256') WHERE (external_policy_id IS NOT NULL);

CREATE INDEX policies_by_stamp ON listed_policies USING btree (stamp);

CREATE INDEX policies_by_status ON insurance_policies USING btree (status, created_at, id);

CREATE INDEX policies_by_time ON insurance_policies USING btree (created_at, id);

CREATE INDEX policies_by_user ON insurance_policies USING btree (primary_user_id, created_at, id);

CREATE INDEX policies_of_partner ON listed_policies USING btree (partner_id, stamp) WHERE (partner_id IS NOT NULL);

CREATE INDEX policies_of_partner_by_status ON listed_policies USING btree (partner_id, status, stamp) WHERE (partner_id IS NOT NULL);

CREATE INDEX policies_of_provider ON listed_policies USING btree (provider_id, stamp);

CREATE INDEX policies_of_provider_by_standing ON listed_policies USING btree (provider_id, standing, stamp) INCLUDE (status);

CREATE INDEX policies_of_provider_by_status ON listed_policies USING btree (provider_id, status, stamp);

CREATE INDEX postings_by_account ON journal_postings USING btree (ledger, party_id, day);

CREATE INDEX receipts_by_amount ON receipts USING btree (amount) WHERE (search_text IS NOT NULL);

CREATE INDEX receipts_by_sheet ON receipts USING btree (sheet_id) WHERE (sheet_id IS NOT NULL);

CREATE INDEX receipts_by_text ON receipts USING gin (search_text gin_trgm_ops) WITH (gin_pending_list_limit='256') WHERE (search_text IS NOT NULL);

CREATE INDEX receipts_by_time ON receipts USING btree (created_at, id);

CREATE INDEX records_of_an_import ON imported_records USING btree (import_id);

CREATE INDEX references_by_receipt ON receipt_references USING btree (receipt_id);

CREATE INDEX refunds_by_gateway_id ON gateway_refunds USING btree (gateway_id);

CREATE INDEX refunds_by_order ON refunds USING btree (order_id);

CREATE INDEX registrations_in_turn ON awaited_registrations USING btree (failures, policy_id);

CREATE INDEX reports_by_policy ON payment_reports USING btree (policy_id);

CREATE INDEX reports_by_receipt ON payment_reports USING btree (receipt_id);

CREATE INDEX requests_by_policy ON policy_requests USING btree (policy_id, created_at, id);

CREATE INDEX requests_by_state ON policy_requests USING btree (state, created_at, id);

CREATE INDEX requests_by_time ON policy_requests USING btree (created_at, id);

CREATE INDEX reservations_by_studio ON reservations USING btree (studio_id);

CREATE INDEX reservations_by_time ON reservations USING btree (created_at, id);

CREATE INDEX reservations_by_user ON reservations USING btree (user_id, created_at, id);

CREATE INDEX retained_members ON users USING btree (retained_from) WHERE (retained_from IS NOT NULL);

CREATE INDEX reversals_by_entry ON premium_entries USING btree (reverses) WHERE (reverses IS NOT NULL);

CREATE INDEX running_policies_by_end ON insurance_policies USING btree (end_date) WHERE (is_open(status) AND (status <> 'pending'::text));

CREATE INDEX sales_by_agent ON audit_events USING btree (created_at) WHERE ((actor_kind = 'agent'::text) AND (action = 'purchased'::text));

CREATE INDEX sessions_by_issuer ON sessions USING btree (issued_by) WHERE (issued_by IS NOT NULL);

CREATE INDEX sessions_by_user ON sessions USING btree (user_id, created_at, id);

CREATE INDEX shares_by_receipt ON premium_entries USING btree (receipt_number) WHERE (receipt_number IS NOT NULL);

CREATE INDEX studios_by_location ON studios USING btree (location_id, created_at, id);

CREATE INDEX takings_by_day ON premium_entries USING btree (entered_on) WHERE ((kind = 'payment'::text) AND (method <> 'wallet'::text));

CREATE INDEX test_links ON payment_links USING btree (id) WHERE is_test;

CREATE INDEX unapplied_receipts ON receipts USING btree (created_at, id) INCLUDE (payer_id) WHERE (unapplied_amount > 0);

CREATE INDEX unmatched_lines ON bank_lines USING btree ("position", id) WHERE (settled_as IS NULL);

CREATE INDEX unread_wallets ON wallet_checks USING btree (tried_at) WHERE (failure IS NOT NULL);

CREATE INDEX unsent_messages ON outbox USING btree (state, created_at, id) WHERE (state <> 'sent'::text);

CREATE INDEX unsettled_orders ON orders USING btree (created_at, id) WHERE (state <> 'success'::text);

CREATE INDEX upload_lines_in_order ON policy_upload_lines USING btree (upload_id, created_at, id);

CREATE INDEX users_by_pair ON users USING gin (pairs_of(search_text)) WITH (gin_pending_list_limit='256');

CREATE INDEX users_by_phone ON users USING btree ("right"(phone, 10));

CREATE INDEX users_by_role ON users USING btree (role, created_at, id);

CREATE INDEX users_by_text ON users USING gin (search_text gin_trgm_ops) WITH (gin_pending_list_limit='256');

CREATE INDEX users_by_time ON users USING btree (created_at, id);

CREATE INDEX users_by_wallet ON users USING btree (wallet_account_id) WHERE (wallet_account_id IS NOT NULL);

CREATE INDEX users_by_word ON users USING gin (string_to_array(search_text, ' '::text)) WITH (gin_pending_list_limit='64');

CREATE INDEX verification_links_by_policy ON verification_links USING btree (policy_id);

CREATE INDEX waiting_messages ON outbox USING btree (lane, can_wait, due_at, id) WHERE (state = 'waiting'::text);

CREATE INDEX waiting_payouts ON payouts USING btree (policy_id) WHERE (made_at IS NULL);

CREATE INDEX waiting_reports ON payment_reports USING btree (created_at, id) WHERE (state = 'reported'::text);

CREATE INDEX wallet_checks_by_time ON wallet_checks USING btree (tried_at);

CREATE INDEX withdrawn_links ON payment_links USING btree (policy_id) WHERE (state = 'withdrawn'::text);

CREATE INDEX credit_notes_by_invoice ON stripe.credit_notes USING btree (invoice_id);

CREATE INDEX invoices_by_subscription ON stripe.invoices USING btree (subscription_id, created_at);

CREATE INDEX reversals_by_invoice ON stripe.reversals USING btree (invoice_id);

CREATE INDEX unsettled_invoices ON stripe.invoices USING btree (id) WHERE (status = ANY (ARRAY['draft'::text, 'open'::text, 'uncollectible'::text]));

CREATE STATISTICS whole_numbers ON lower(external_policy_id) FROM insurance_policies;

CREATE TRIGGER after_restore AFTER INSERT OR UPDATE OF noticed_at ON holds FOR EACH ROW WHEN ((new.cause = 'restore'::text)) EXECUTE FUNCTION start_afresh_after_restore();

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON audit_events FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON benefit_versions FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON journal_entries FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON journal_postings FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON premium_entries FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON report_filings FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER compare_renewal_again AFTER UPDATE ON insurance_policies FOR EACH ROW WHEN (((old.status <> 'pending'::text) AND is_open(old.status) AND ((NOT is_open(new.status)) OR (new.external_policy_id <> old.external_policy_id)))) EXECUTE FUNCTION compare_renewal_again();

CREATE TRIGGER compare_with_renewed_policy BEFORE INSERT OR UPDATE ON insurance_policies FOR EACH ROW WHEN ((new.renewal_of IS NOT NULL)) EXECUTE FUNCTION compare_with_renewed_policy();

CREATE TRIGGER copy_people_again AFTER UPDATE ON dependants FOR EACH ROW WHEN (((old.*)::text <> (new.*)::text)) EXECUTE FUNCTION copy_people_again();

CREATE TRIGGER count_account AFTER INSERT OR UPDATE ON premium_accounts FOR EACH ROW EXECUTE FUNCTION count_account();

CREATE TRIGGER count_entries AFTER INSERT ON premium_entries REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION count_entries();

CREATE TRIGGER count_order AFTER INSERT OR DELETE OR UPDATE OF created_at, benefit_provider_id, state, amount, refund_amount ON orders FOR EACH ROW EXECUTE FUNCTION count_order();

CREATE TRIGGER count_policy AFTER INSERT OR DELETE ON insurance_policies FOR EACH ROW EXECUTE FUNCTION count_policy();

CREATE TRIGGER count_policy_again AFTER UPDATE OF status, created_at ON insurance_policies FOR EACH ROW WHEN ((((old.status = 'rejected'::text) <> (new.status = 'rejected'::text)) OR (old.created_at <> new.created_at))) EXECUTE FUNCTION count_policy();

CREATE TRIGGER count_postings AFTER INSERT ON journal_postings REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION count_postings();

CREATE TRIGGER keep_letterhead AFTER INSERT OR UPDATE ON benefit_providers FOR EACH STATEMENT EXECUTE FUNCTION keep_letterhead();

CREATE TRIGGER keep_letterhead AFTER UPDATE ON organisation FOR EACH STATEMENT EXECUTE FUNCTION keep_letterhead();

CREATE TRIGGER marks_new_stale AFTER INSERT ON reservations FOR EACH ROW WHEN ((new.stripe_subscription_id IS NOT NULL)) EXECUTE FUNCTION mark_rental('id');

CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE ON carrier_commissions FOR EACH ROW EXECUTE FUNCTION mark_rentals();

CREATE TRIGGER marks_stale AFTER INSERT OR DELETE OR UPDATE ON cover_periods FOR EACH ROW EXECUTE FUNCTION mark_rental('reservation_id');

CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE OF state ON insurance_changes FOR EACH ROW EXECUTE FUNCTION mark_rental('reservation_id');

CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE ON insurance_price_tiers FOR EACH ROW EXECUTE FUNCTION mark_rentals();

CREATE TRIGGER marks_stale AFTER INSERT ON report_months FOR EACH ROW EXECUTE FUNCTION mark_rentals();

CREATE TRIGGER marks_stale AFTER UPDATE ON reservations FOR EACH ROW WHEN (((((old.stripe_subscription_id IS DISTINCT FROM new.stripe_subscription_id) OR (old.billing_starts_at IS DISTINCT FROM new.billing_starts_at)) OR (old.ends_at IS DISTINCT FROM new.ends_at)) OR (('true'::jsonb = (old.last_known -> 'has_pending_update'::text)) OR ('true'::jsonb = (new.last_known -> 'has_pending_update'::text))))) EXECUTE FUNCTION mark_rental('id');

CREATE TRIGGER note_change AFTER UPDATE ON benefits FOR EACH ROW WHEN ((old.name <> new.name)) EXECUTE FUNCTION note_policies_of_benefit();

CREATE TRIGGER note_change AFTER INSERT OR DELETE OR UPDATE ON deaths FOR EACH ROW EXECUTE FUNCTION note_member_of();

CREATE TRIGGER note_change AFTER UPDATE ON dependants FOR EACH ROW EXECUTE FUNCTION note_member_of();

CREATE TRIGGER note_change AFTER UPDATE ON insurance_policies FOR EACH ROW EXECUTE FUNCTION note_policy();

CREATE TRIGGER note_change AFTER INSERT OR UPDATE OF state ON policy_requests FOR EACH ROW EXECUTE FUNCTION note_policy_of();

CREATE TRIGGER note_change AFTER INSERT OR UPDATE OF standing ON premium_accounts FOR EACH ROW EXECUTE FUNCTION note_policy();

CREATE TRIGGER note_change AFTER UPDATE ON users FOR EACH ROW WHEN (((new.role = 'member'::text) AND (old.* IS DISTINCT FROM new.*))) EXECUTE FUNCTION note_member();

CREATE TRIGGER note_new AFTER INSERT ON users FOR EACH ROW WHEN ((new.partner_id IS NOT NULL)) EXECUTE FUNCTION note_member();

CREATE TRIGGER note_renewed AFTER INSERT OR UPDATE OF status ON insurance_policies FOR EACH ROW WHEN ((new.renewal_of IS NOT NULL)) EXECUTE FUNCTION note_renewed();

CREATE TRIGGER only_erasure BEFORE UPDATE ON audit_events FOR EACH ROW WHEN (((NOT is_erased(old.subject_kind, old.subject_id)) OR (to_jsonb(new.*) <> (to_jsonb(old.*) || jsonb_build_object('changes', without_personal_values(old.changes), 'note', erased(old.note)))))) EXECUTE FUNCTION refuse_change();

CREATE TRIGGER only_erasure BEFORE UPDATE ON premium_entries FOR EACH ROW WHEN (((NOT is_erased('policy'::text, old.policy_id)) OR (to_jsonb(new.*) <> (to_jsonb(old.*) || jsonb_build_object('member_name', erased(old.member_name), 'policy_number', erased(old.policy_number), 'reference', erased(old.reference), 'reason', erased(old.reason)))))) EXECUTE FUNCTION refuse_change();

CREATE TRIGGER only_erasure BEFORE UPDATE ON report_filings FOR EACH ROW WHEN (((new.report = old.report) OR (to_jsonb(new.*) <> (to_jsonb(old.*) || jsonb_build_object('report', without_erased_tenants(old.report), 'pdf', '\x'::bytea))))) EXECUTE FUNCTION refuse_change();

CREATE TRIGGER queue_webhooks AFTER INSERT ON new_events REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION queue_webhooks();

CREATE TRIGGER skip_lost_positions AFTER INSERT OR UPDATE OF noticed_at ON holds FOR EACH ROW WHEN ((new.cause = 'restore'::text)) EXECUTE FUNCTION skip_lost_positions();

CREATE TRIGGER success_is_final BEFORE UPDATE ON orders FOR EACH ROW WHEN (((old.state = 'success'::text) AND (((new.state IS DISTINCT FROM old.state) OR (new.payment_id IS DISTINCT FROM old.payment_id)) OR (new.amount IS DISTINCT FROM old.amount)))) EXECUTE FUNCTION refuse_to_undo_payment();

CREATE TRIGGER marks_stale AFTER INSERT ON stripe.invoice_lines FOR EACH ROW WHEN (new.is_insurance) EXECUTE FUNCTION mark_invoice('invoice_id');

CREATE TRIGGER marks_stale BEFORE DELETE OR UPDATE ON stripe.invoices FOR EACH ROW EXECUTE FUNCTION mark_invoice('id');

CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE ON stripe.reversals FOR EACH ROW EXECUTE FUNCTION mark_invoice('invoice_id');

ALTER TABLE ONLY api_keys
    ADD CONSTRAINT api_keys_admin_id_fkey FOREIGN KEY (admin_id) REFERENCES users(id);

ALTER TABLE ONLY api_keys
    ADD CONSTRAINT api_keys_partner_id_fkey FOREIGN KEY (partner_id) REFERENCES api_keys(id);

ALTER TABLE ONLY awaited_erasures
    ADD CONSTRAINT awaited_erasures_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY awaited_registrations
    ADD CONSTRAINT awaited_registrations_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY bank_lines
    ADD CONSTRAINT bank_lines_bank_account_id_fkey FOREIGN KEY (bank_account_id) REFERENCES bank_accounts(id);

ALTER TABLE ONLY bank_movements
    ADD CONSTRAINT bank_movements_bank_account_id_fkey FOREIGN KEY (bank_account_id) REFERENCES bank_accounts(id);

ALTER TABLE ONLY bank_movements
    ADD CONSTRAINT bank_movements_line_id_fkey FOREIGN KEY (line_id) REFERENCES bank_lines(id);

ALTER TABLE ONLY benefits
    ADD CONSTRAINT benefit_has_provider FOREIGN KEY (provider_id) REFERENCES benefit_providers(id);

ALTER TABLE ONLY benefit_versions
    ADD CONSTRAINT benefit_versions_benefit_id_fkey FOREIGN KEY (benefit_id) REFERENCES benefits(id);

ALTER TABLE ONLY cover_periods
    ADD CONSTRAINT cover_periods_reservation_id_fkey FOREIGN KEY (reservation_id) REFERENCES reservations(id);

ALTER TABLE ONLY deaths
    ADD CONSTRAINT deaths_dependant_id_fkey FOREIGN KEY (dependant_id) REFERENCES dependants(id);

ALTER TABLE ONLY deaths
    ADD CONSTRAINT deaths_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY dependants
    ADD CONSTRAINT dependants_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY webhook_endpoints
    ADD CONSTRAINT endpoint_has_key FOREIGN KEY (api_key_id) REFERENCES api_keys(id);

ALTER TABLE ONLY filed_parts
    ADD CONSTRAINT filed_parts_filing_id_fkey FOREIGN KEY (filing_id) REFERENCES report_filings(id);

ALTER TABLE ONLY gateway_refunds
    ADD CONSTRAINT gateway_refunds_id_fkey FOREIGN KEY (id) REFERENCES premium_entries(id);

ALTER TABLE ONLY handover_links
    ADD CONSTRAINT handover_links_issued_by_fkey FOREIGN KEY (issued_by) REFERENCES users(id);

ALTER TABLE ONLY handover_links
    ADD CONSTRAINT handover_links_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY imported_families
    ADD CONSTRAINT imported_families_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY insurance_changes
    ADD CONSTRAINT insurance_changes_reservation_id_fkey FOREIGN KEY (reservation_id) REFERENCES reservations(id);

ALTER TABLE ONLY insurance_policies
    ADD CONSTRAINT insurance_policies_benefit_id_benefit_version_fkey FOREIGN KEY (benefit_id, benefit_version) REFERENCES benefit_versions(benefit_id, version);

ALTER TABLE ONLY insurance_policies
    ADD CONSTRAINT insurance_policies_primary_user_id_fkey FOREIGN KEY (primary_user_id) REFERENCES users(id);

ALTER TABLE ONLY insurance_policies
    ADD CONSTRAINT insurance_policies_renewal_of_fkey FOREIGN KEY (renewal_of) REFERENCES insurance_policies(id);

ALTER TABLE ONLY issued_covers
    ADD CONSTRAINT issued_covers_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY journal_postings
    ADD CONSTRAINT journal_postings_entry_id_fkey FOREIGN KEY (entry_id) REFERENCES journal_entries(id);

ALTER TABLE ONLY lost_rentals
    ADD CONSTRAINT lost_rentals_invitation_id_fkey FOREIGN KEY (invitation_id) REFERENCES migration_invitations(id);

ALTER TABLE ONLY lost_rentals
    ADD CONSTRAINT lost_rentals_studio_id_fkey FOREIGN KEY (studio_id) REFERENCES studios(id);

ALTER TABLE ONLY lost_rentals
    ADD CONSTRAINT lost_rentals_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY mailed_links
    ADD CONSTRAINT mailed_links_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY member_imports
    ADD CONSTRAINT member_imports_benefit_id_fkey FOREIGN KEY (benefit_id) REFERENCES benefits(id);

ALTER TABLE ONLY migration_invitations
    ADD CONSTRAINT migration_invitations_studio_id_fkey FOREIGN KEY (studio_id) REFERENCES studios(id);

ALTER TABLE ONLY migration_submissions
    ADD CONSTRAINT migration_submissions_invitation_id_fkey FOREIGN KEY (invitation_id) REFERENCES migration_invitations(id);

ALTER TABLE ONLY migration_submissions
    ADD CONSTRAINT migration_submissions_reservation_id_fkey FOREIGN KEY (reservation_id) REFERENCES reservations(id);

ALTER TABLE ONLY mrns
    ADD CONSTRAINT mrns_benefit_provider_id_fkey FOREIGN KEY (benefit_provider_id) REFERENCES benefit_providers(id);

ALTER TABLE ONLY mrns
    ADD CONSTRAINT mrns_dependant_id_fkey FOREIGN KEY (dependant_id) REFERENCES dependants(id);

ALTER TABLE ONLY orders
    ADD CONSTRAINT orders_benefit_provider_id_fkey FOREIGN KEY (benefit_provider_id) REFERENCES benefit_providers(id);

ALTER TABLE ONLY orders
    ADD CONSTRAINT orders_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY orders
    ADD CONSTRAINT orders_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY organisation
    ADD CONSTRAINT organisation_logo_id_fkey FOREIGN KEY (logo_id) REFERENCES uploaded_files(id);

ALTER TABLE ONLY outbox
    ADD CONSTRAINT outbox_endpoint_id_fkey FOREIGN KEY (endpoint_id) REFERENCES webhook_endpoints(id);

ALTER TABLE ONLY own_policies
    ADD CONSTRAINT own_policies_reservation_id_fkey FOREIGN KEY (reservation_id) REFERENCES reservations(id);

ALTER TABLE ONLY payment_differences
    ADD CONSTRAINT payment_differences_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY payment_differences
    ADD CONSTRAINT payment_differences_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY payment_links
    ADD CONSTRAINT payment_links_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY payment_reports
    ADD CONSTRAINT payment_reports_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY payouts
    ADD CONSTRAINT payouts_id_fkey FOREIGN KEY (id) REFERENCES premium_entries(id);

ALTER TABLE ONLY payouts
    ADD CONSTRAINT payouts_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY policy_members
    ADD CONSTRAINT policy_members_mrn_id_dependant_id_fkey FOREIGN KEY (mrn_id, dependant_id) REFERENCES mrns(id, dependant_id);

ALTER TABLE ONLY policy_members
    ADD CONSTRAINT policy_members_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY policy_requests
    ADD CONSTRAINT policy_requests_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY policy_reviews
    ADD CONSTRAINT policy_reviews_dependant_id_fkey FOREIGN KEY (dependant_id) REFERENCES dependants(id);

ALTER TABLE ONLY policy_reviews
    ADD CONSTRAINT policy_reviews_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY policy_upload_lines
    ADD CONSTRAINT policy_upload_lines_upload_id_fkey FOREIGN KEY (upload_id) REFERENCES policy_uploads(id) ON DELETE CASCADE;

ALTER TABLE ONLY premium_accounts
    ADD CONSTRAINT premium_accounts_id_fkey FOREIGN KEY (id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY premium_entries
    ADD CONSTRAINT premium_entries_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY purchase_drafts
    ADD CONSTRAINT purchase_drafts_benefit_id_fkey FOREIGN KEY (benefit_id) REFERENCES benefits(id);

ALTER TABLE ONLY purchase_drafts
    ADD CONSTRAINT purchase_drafts_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY refunds
    ADD CONSTRAINT refunds_order_id_fkey FOREIGN KEY (order_id) REFERENCES orders(id);

ALTER TABLE ONLY report_filings
    ADD CONSTRAINT report_filings_filed_by_fkey FOREIGN KEY (filed_by) REFERENCES users(id);

ALTER TABLE ONLY reservations
    ADD CONSTRAINT reservations_location_id_fkey FOREIGN KEY (location_id) REFERENCES locations(id);

ALTER TABLE ONLY reservations
    ADD CONSTRAINT reservations_studio_id_fkey FOREIGN KEY (studio_id) REFERENCES studios(id);

ALTER TABLE ONLY reservations
    ADD CONSTRAINT reservations_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY second_factors
    ADD CONSTRAINT second_factors_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_api_key_id_fkey FOREIGN KEY (api_key_id) REFERENCES api_keys(id);

ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_issued_by_fkey FOREIGN KEY (issued_by) REFERENCES users(id);

ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY sign_in_links
    ADD CONSTRAINT sign_in_links_api_key_id_fkey FOREIGN KEY (api_key_id) REFERENCES api_keys(id);

ALTER TABLE ONLY sign_in_links
    ADD CONSTRAINT sign_in_links_issued_by_fkey FOREIGN KEY (issued_by) REFERENCES users(id);

ALTER TABLE ONLY sign_in_links
    ADD CONSTRAINT sign_in_links_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY insurance_policies
    ADD CONSTRAINT sold_by_its_provider FOREIGN KEY (benefit_id, provider_id) REFERENCES benefits(id, provider_id);

ALTER TABLE ONLY stripe_customers
    ADD CONSTRAINT stripe_customers_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY studios
    ADD CONSTRAINT studios_location_id_fkey FOREIGN KEY (location_id) REFERENCES locations(id);

ALTER TABLE ONLY users
    ADD CONSTRAINT users_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES users(id);

ALTER TABLE ONLY users
    ADD CONSTRAINT users_partner_id_fkey FOREIGN KEY (partner_id) REFERENCES api_keys(id);

ALTER TABLE ONLY verification_links
    ADD CONSTRAINT verification_links_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES insurance_policies(id);

ALTER TABLE ONLY wallet_checks
    ADD CONSTRAINT wallet_checks_user_id_fkey FOREIGN KEY (user_id) REFERENCES users(id);

ALTER TABLE ONLY stripe.credit_note_lines
    ADD CONSTRAINT credit_note_lines_credit_note_id_fkey FOREIGN KEY (credit_note_id) REFERENCES stripe.credit_notes(id) ON DELETE CASCADE;

ALTER TABLE ONLY stripe.credit_notes
    ADD CONSTRAINT credit_notes_invoice_id_fkey FOREIGN KEY (invoice_id) REFERENCES stripe.invoices(id) ON DELETE CASCADE;

ALTER TABLE ONLY stripe.invoice_lines
    ADD CONSTRAINT invoice_lines_invoice_id_fkey FOREIGN KEY (invoice_id) REFERENCES stripe.invoices(id) ON DELETE CASCADE;

