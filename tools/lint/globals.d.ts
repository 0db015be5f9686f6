// Chart.js, which the report's page loads before its own scripts.
declare const Chart: any;
