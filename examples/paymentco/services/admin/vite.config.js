import { pageConfig } from '@paymentco/ui/vite';

export default pageConfig();
