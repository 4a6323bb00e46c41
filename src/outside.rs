//! Makes the clients of the outside services that the settings name. The others stay off.

use std::sync::Arc;

use anyhow::{Context, bail};
use domain::validation::filled;
use services::Config;
use upstream::Endpoint;
use upstream::identity::IdentityProvider;
use upstream::mail::Mailer;
use upstream::oauth::{ClientCredentials, TokenSource};
use upstream::openid::OpenIdClient;
use upstream::razorpay::{RazorpayClient, RazorpaySettings};
use upstream::registry::FhirRegistry;
use upstream::stripe::{StripeClient, StripeSettings};
use upstream::wallet::WalletClient;
use url::Url;

use crate::settings::{OutsideSettings, key_address};

pub fn connect(
    config: &mut Config,
    settings: &OutsideSettings,
    timeout: std::time::Duration,
) -> anyhow::Result<()> {
    let endpoint = |url: &Url, authorization: Option<String>| Endpoint {
        base_url: url.clone(),
        authorization,
        timeout,
    };
    match (&settings.jwks_url, settings.jwks_issuer.clone(), settings.jwks_audience.clone()) {
        (None, None, None) => {}
        (Some(url), Some(issuer), Some(audience)) => {
            let provider = IdentityProvider::new(endpoint(url, None), issuer, audience);
            config.identity_provider =
                Some(Arc::new(provider.context("check COVERDESK_JWKS_URL")?));
        }
        _ => bail!(
            "COVERDESK_JWKS_URL, COVERDESK_JWKS_ISSUER and COVERDESK_JWKS_AUDIENCE must be set together"
        ),
    }
    if let Some(client_id) = settings.oidc_client_id.clone() {
        let issuer = (settings.jwks_issuer.as_deref().and_then(|issuer| key_address(issuer).ok()))
            .context("COVERDESK_OIDC_CLIENT_ID needs COVERDESK_JWKS_ISSUER to be the provider's https:// address")?;
        let secret = filled(&settings.oidc_client_secret).map(str::to_owned);
        let client = OpenIdClient::new(
            &endpoint(&issuer, None),
            settings.jwks_issuer.clone().unwrap_or_default(),
            client_id,
            secret,
        );
        config.openid = Some(Arc::new(client.context("check COVERDESK_JWKS_ISSUER")?));
    }
    if let Some(url) = &settings.fhir_url {
        let registry = FhirRegistry::new(
            endpoint(url, settings.fhir_token.as_ref().map(|token| format!("Bearer {token}"))),
            registry_tokens(settings, timeout)?,
            settings.fhir_mrn_system.clone(),
        );
        config.registry =
            Some(Arc::new(registry.context("check COVERDESK_FHIR_URL and COVERDESK_FHIR_TOKEN")?));
    }
    if let Some(url) = &settings.wallet_url {
        let wallet = WalletClient::new(endpoint(
            url,
            settings.wallet_api_key.as_deref().map(WalletClient::authorization),
        ));
        config.wallet = Some(Arc::new(wallet.context("check COVERDESK_WALLET_URL")?));
    }
    let given = |setting: &Option<String>| filled(setting).map(str::to_owned);
    match (given(&settings.razorpay_key_id), given(&settings.razorpay_key_secret)) {
        (None, None) => {}
        (Some(key_id), Some(key_secret)) => {
            let razorpay = RazorpayClient::new(RazorpaySettings {
                key_id,
                key_secret,
                webhook_secret: given(&settings.razorpay_webhook_secret),
                base_url: settings.razorpay_url.clone(),
                timeout,
            });
            config.razorpay = Some(Arc::new(razorpay.context("check RAZORPAY_KEY_ID")?));
        }
        _ => bail!("RAZORPAY_KEY_ID and RAZORPAY_KEY_SECRET must be set together"),
    }
    match (settings.stripe_secret_key.clone(), settings.stripe_insurance_product_id.clone()) {
        (None, None) => {}
        (Some(secret_key), Some(insurance_product_id)) => {
            let webhook_secret =
                settings.stripe_webhook_secret.clone().filter(|secret| !secret.is_empty());
            let stripe = StripeClient::new(StripeSettings {
                secret_key,
                webhook_secret,
                insurance_product_id,
                base_url: settings.stripe_url.clone(),
                timeout,
            });
            config.stripe = Some(Arc::new(stripe.context("check STRIPE_SECRET_KEY")?));
        }
        _ => bail!("STRIPE_SECRET_KEY and STRIPE_INSURANCE_PRODUCT_ID must be set together"),
    }
    match (&settings.smtp_url, &settings.mail_from) {
        (None, None) => {}
        (Some(url), Some(from)) => {
            config.mailer = Some(Arc::new(
                Mailer::new(url, from)
                    .context("check COVERDESK_SMTP_URL and COVERDESK_MAIL_FROM")?,
            ))
        }
        _ => bail!("COVERDESK_SMTP_URL and COVERDESK_MAIL_FROM must be set together"),
    }
    config.carrier_name.clone_from(&settings.carrier_name);
    Ok(())
}

fn registry_tokens(
    settings: &OutsideSettings,
    timeout: std::time::Duration,
) -> anyhow::Result<Option<TokenSource>> {
    let credentials = match (
        &settings.fhir_token_url,
        &settings.fhir_client_id,
        &settings.fhir_client_secret,
    ) {
        (None, None, None) => return Ok(None),
        (Some(url), Some(id), Some(secret)) if settings.fhir_token.is_none() => ClientCredentials {
            endpoint: Endpoint { base_url: url.clone(), authorization: None, timeout },
            client_id: id.clone(),
            client_secret: secret.clone(),
            scope: filled(&settings.fhir_scope).map(str::to_owned),
        },
        _ => bail!(
            "COVERDESK_FHIR_TOKEN_URL, COVERDESK_FHIR_CLIENT_ID and COVERDESK_FHIR_CLIENT_SECRET must be set together, and without COVERDESK_FHIR_TOKEN"
        ),
    };
    Ok(Some(TokenSource::new(credentials).context("check COVERDESK_FHIR_TOKEN_URL")?))
}

/// What is off, and the setting that would turn it on.
pub fn missing(config: &Config) -> impl Iterator<Item = &'static str> {
    let razorpay = config.razorpay.as_ref().map(|razorpay| razorpay.settings());
    let lacks_webhooks =
        config.stripe.as_ref().is_some_and(|stripe| stripe.settings().webhook_secret.is_none());
    [
        (config.registry.is_none(), "COVERDESK_FHIR_URL is not set, so policies of providers that register patients cannot be bought"),
        (config.wallet.is_none(), "COVERDESK_WALLET_URL is not set, so premiums cannot be paid from wallets"),
        (razorpay.is_none(), "RAZORPAY_KEY_ID is not set, so premiums cannot be paid online"),
        (razorpay.is_some_and(|settings| settings.webhook_secret.is_none()), "RAZORPAY_WEBHOOK_SECRET is not set, so an online payment can take an hour to show"),
        (config.stripe.is_none(), "STRIPE_SECRET_KEY is not set, so studios cannot be rented"),
        (config.mailer.is_none(), "COVERDESK_SMTP_URL is not set, so no mail is sent and passwords cannot be reset"),
        (lacks_webhooks, "STRIPE_WEBHOOK_SECRET is not set, so changes at Stripe are noticed only at night"),
    ]
    .into_iter()
    .filter_map(|(is_off, message)| is_off.then_some(message))
}
