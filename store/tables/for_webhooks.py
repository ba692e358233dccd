deliveries = webhook_secrets = None
