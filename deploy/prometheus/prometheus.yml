global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # A service's name in the compose network gives the address of each of its copies.
  - job_name: housetick
    dns_sd_configs:
      - type: A
        port: 7402
        names: [gateway, clock, portfolio, viability, nneg, affordability, ownership, hpi, build-cost, land-value, rates, economy, sales, index]
    relabel_configs:
      - source_labels: [__meta_dns_name]
        target_label: component
